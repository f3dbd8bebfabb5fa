// The entry point that clang and opt call when they load the plugin.
#include "Instrument.h"
#include "fields/Fields.h"
#include "prepare/MovedLoads.h"
#include "prepare/Prepare.h"
#include "prepare/StandIn.h"
#include "support/Compat.h"
#include "support/Options.h"

#include "llvm/Passes/PassBuilder.h"

using namespace llvm;

/// InstrumentPass must follow the passes that add coverage, or they would count its branches and
/// trace its comparisons. They share its extension point, whose callbacks run in the order of their
/// registration, and clang registers its own after any plugin's. So ours is registered only as the
/// pipeline starts to be built.
static void registerFirstAndLastPasses(PassBuilder &Builder) {
  auto IsRegistered = std::make_shared<bool>(false);
  // The callbacks' later parameters differ between LLVM versions.
  auto AddLastPasses = [](ModulePassManager &Passes, auto...) {
    Passes.addPass(palloc::HideAttributePass(false));
    Passes.addPass(palloc::InstrumentPass());
  };
  Builder.registerPipelineStartEPCallback([=, &Builder](ModulePassManager &Passes, auto...) {
    Passes.addPass(palloc::PreparePass());
    if (!std::exchange(*IsRegistered, true))
      Builder.registerOptimizerLastEPCallback(AddLastPasses);
  });
  Builder.registerOptimizerLastEPCallback([=](ModulePassManager &Passes, auto...) {
    if (*IsRegistered)
      Passes.addPass(palloc::HideAttributePass(true));
    else // a pipeline with no start, such as ThinLTO's at the link
      AddLastPasses(Passes);
  });
}

static void registerPasses(PassBuilder &Builder) {
  // PreparePass reports bad options.
  if (expectedToStdOptional(palloc::Options::fromCommandLine())
          .value_or(palloc::Options())
          .AsAddressSanitizer)
    palloc::disarmAddressSanitizer();
  palloc::limitReadability();
  registerFirstAndLastPasses(Builder);
  Builder.registerPipelineEarlySimplificationEPCallback(
      [](ModulePassManager &Passes, auto...) { Passes.addPass(palloc::PinDeadLoadsPass()); });
  Builder.registerPeepholeEPCallback(
      [](FunctionPassManager &Passes, auto...) { Passes.addPass(palloc::SettleFieldsPass()); });
  Builder.registerVectorizerStartEPCallback(
      [](FunctionPassManager &Passes, auto...) { Passes.addPass(palloc::ReduceFieldsPass()); });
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
