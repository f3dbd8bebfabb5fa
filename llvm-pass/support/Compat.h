// What differs between the versions of LLVM, 16 to 22. No other file of the pass tests the version.
#ifndef PALLOC_PASS_COMPAT_H
#define PALLOC_PASS_COMPAT_H

#include "llvm/Analysis/CaptureTracking.h"
#include "llvm/Config/llvm-config.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IntrinsicInst.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/ScalarEvolutionExpander.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

namespace palloc {

/// How the registry of targets wants one named.
#if LLVM_VERSION_MAJOR >= 22
using TargetName = llvm::Triple;
#else
using TargetName = std::string;
#endif

/// Whether a pointer to the variable may outlive the call that it is given to.
inline bool mayBeCaptured(const llvm::Value &Variable) {
#if LLVM_VERSION_MAJOR >= 21
  return PointerMayBeCaptured(&Variable, /*ReturnCaptures=*/true);
#else
  return PointerMayBeCaptured(&Variable, /*ReturnCaptures=*/true, /*StoreCaptures=*/true);
#endif
}

inline llvm::Attribute notCaptured(llvm::LLVMContext &Context) {
#if LLVM_VERSION_MAJOR >= 21
  return llvm::Attribute::getWithCaptureInfo(Context, llvm::CaptureInfo::none());
#else
  return llvm::Attribute::get(Context, llvm::Attribute::NoCapture);
#endif
}

/// An expander that does not keep loops in LCSSA form.
inline llvm::SCEVExpander makeExpander(llvm::ScalarEvolution &SE) {
#if LLVM_VERSION_MAJOR >= 22
  return llvm::SCEVExpander(SE, "palloc", /*PreserveLCSSA=*/false);
#else
  return llvm::SCEVExpander(SE, SE.getDataLayout(), "palloc", /*PreserveLCSSA=*/false);
#endif
}

/// Visits the debug intrinsics and the debug records that name a value. They share no type.
template <typename Visitor> void forEachDebugUser(llvm::Value *Named, Visitor Visit) {
#if LLVM_VERSION_MAJOR >= 22
  llvm::SmallVector<llvm::DbgVariableRecord *> Records;
  findDbgUsers(Named, Records);
  for_each(Records, Visit);
#elif LLVM_VERSION_MAJOR >= 19
  llvm::SmallVector<llvm::DbgVariableIntrinsic *> Intrinsics;
  llvm::SmallVector<llvm::DbgVariableRecord *> Records;
  findDbgUsers(Intrinsics, Named, &Records);
  for_each(Records, Visit);
  for_each(Intrinsics, Visit);
#else
  llvm::SmallVector<llvm::DbgVariableIntrinsic *> Intrinsics;
  findDbgUsers(Intrinsics, Named);
  for_each(Intrinsics, Visit);
#endif
}

} // namespace palloc

#endif
