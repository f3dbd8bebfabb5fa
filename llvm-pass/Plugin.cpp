// The entry point that clang and opt call when they load the plugin.
#include "Instrument.h"
#include "fields/Fields.h"
#include "prepare/Prepare.h"
#include "prepare/StandIn.h"
#include "support/Options.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/Passes/PassBuilder.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

using namespace llvm;

static void registerPasses(PassBuilder &Builder) {
  // PreparePass reports bad options.
  if (expectedToStdOptional(palloc::Options::fromCommandLine())
          .value_or(palloc::Options())
          .AsAddressSanitizer)
    palloc::disarmAddressSanitizer();
  // The callbacks' later parameters differ between LLVM versions.
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, auto...) { Passes.addPass(palloc::PreparePass()); });
  Builder.registerPeepholeEPCallback(
      [](FunctionPassManager &Passes, auto...) { Passes.addPass(palloc::SettleFieldsPass()); });
  Builder.registerVectorizerStartEPCallback(
      [](FunctionPassManager &Passes, auto...) { Passes.addPass(palloc::ReduceFieldsPass()); });
  Builder.registerOptimizerLastEPCallback(
      [](ModulePassManager &Passes, auto...) { Passes.addPass(palloc::InstrumentPass()); });
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (Name != "palloc")
          return false;
        Passes.addPass(palloc::PreparePass());
        Passes.addPass(palloc::InstrumentPass());
        return true;
      });
}

extern "C" __attribute__((visibility("default"))) PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "palloc", LLVM_VERSION_STRING, registerPasses};
}
