#include <CLI/CLI.hpp>
#include <iomanip>
#include <iostream>
#include <opencv2/core/utility.hpp>
#include <span>

#include "common/element.h"
#include "common/errors.h"
#include "cut/cut.h"
#include "eval/eval.h"
#include "plate/plate.h"
#include "preview/preview.h"
#include "watch/address.h"
#include "watch/watch.h"

namespace platematte::cli {
namespace {

constexpr const char* kInputHelp =
    "A video, a picture, a numbered sequence (shot%04d.png), a folder of pictures, or -";

/// CLI11's own range check lets NaN through.
CLI::Validator numberWithin(double low, double high) {
  return {[=](const std::string& text) {
            double value = 0;
            const bool valid =
                CLI::detail::lexical_cast(text, value) && value >= low && value <= high;
            return valid ? ""
                         : (std::ostringstream()
                            << inQuotes(text) << " is not a number from " << low << " to " << high)
                               .str();
          },
          ""};
}

/// Turns 30000/1001 into a number.
std::string divided(const std::string& text) {
  const std::size_t slash = text.find('/');
  double above = 0;
  double below = 0;
  const bool fraction = slash != std::string::npos &&
                        CLI::detail::lexical_cast(text.substr(0, slash), above) &&
                        CLI::detail::lexical_cast(text.substr(slash + 1), below) && below > 0;
  return fraction ? (std::ostringstream() << std::setprecision(17) << above / below).str() : text;
}

/// Adds a subcommand whose arguments live as long as the program's.
template <class Arguments>
std::pair<CLI::App*, Arguments*> addCommand(CLI::App& app, const char* name,
                                            const char* description, void (*run)(const Arguments&),
                                            void (*start)() = startGstreamerAlone) {
  auto arguments = std::make_shared<Arguments>();
  CLI::App* command = app.add_subcommand(name, description)->callback([arguments, run, start] {
    start();
    catchStopSignals();
    // OpenCV's own threads would compete with the library's, and cannot report that none can start.
    cv::setNumThreads(0);
    run(*arguments);
  });
  return {command, arguments.get()};
}

void addGuideOptions(CLI::App* command, GuideArguments* arguments) {
  command
      ->add_option("--mark", arguments->marks,
                   "Follow what is marked in one frame: by a picture that is white on the subject, "
                   "black on what is not and grey elsewhere, or by a box. May be repeated")
      ->type_name("FRAME:FILE|FRAME:X,Y,WIDTH,HEIGHT")
      ->allow_extra_args(false);
  command
      ->add_option("--core", arguments->core,
                   "A picture, sequence or video that is white on what is always subject")
      ->type_name("FILE");
  command->add_option("--garbage", arguments->garbage, "The same, for what is never subject")
      ->type_name("FILE");
  command->add_option("--hint", arguments->hint, "The same, for a rough matte from another tool")
      ->type_name("FILE");
}

/// `preview` takes them all, so that one command can be turned into the other.
void addCutOptions(CLI::App* command, CutArguments* arguments) {
  auto* plate =
      command
          ->add_option(
              "--plate", arguments->plate,
              "A picture or a clip of the empty scene. Without one, it is built from the input")
          ->type_name("FILE");
  command
      ->add_option("--plate-at", arguments->plateAt, "Take the plate from this moment of the input")
      ->type_name("SECONDS")
      ->check(numberWithin(0, 1e9))
      ->excludes(plate);
  command->add_option("--preset", arguments->preset, "fast, balanced (the default), best or paper")
      ->type_name("NAME");
  command
      ->add_option("--set", arguments->settings,
                   "Set an option, such as sensitivity=0.6, fill-holes=0.001 or "
                   "despeckle=0.001")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  addGuideOptions(command, arguments);
  auto* matte = command->add_flag("--matte", arguments->matte, "Write the alpha as a grey picture");
  command
      ->add_option("--over", arguments->over,
                   "Put the subject on a colour ('#20c060', white), a picture, a video, or its own "
                   "backdrop blurred")
      ->type_name("COLOUR|FILE|blur")
      ->excludes(matte);
  command
      ->add_option("--crop", arguments->crop,
                   "Trim the output to where the subject ever is, with this many pixels round it")
      ->type_name("MARGIN")
      ->check(numberWithin(0, 16384));
  command
      ->add_option(
          "--codec", arguments->codec,
          "prores or png for .mov, ffv1 or rawvideo for -, and png, tiff or exr with --each")
      ->type_name("NAME");
  auto* frames = command
                     ->add_option("--frames", arguments->frames,
                                  "Only these frames, counting from 0 and leaving out B")
                     ->type_name("A:B");
  command
      ->add_option("--rate", arguments->rate,
                   "Frames a second of pictures, or of a stream that states none (25)")
      ->type_name("FPS")
      ->transform(divided)
      ->check(numberWithin(0.001, 1000));
  auto* report =
      command->add_option("--report", arguments->report, "Write each frame's figures and warnings")
          ->type_name("FILE.json");
  command
      ->add_flag("--each", arguments->each,
                 "Cut each picture of a folder by itself, into the folder OUTPUT")
      ->excludes(frames, report, command->get_option("--mark"));
  command->add_flag("--overwrite", arguments->overwrite, "Replace the output if it exists");
  command->add_flag("--quiet", arguments->quiet, "Print nothing but errors and warnings");
}

void addCut(CLI::App& app) {
  const auto [command, arguments] =
      addCommand(app, "cut", "Turn a video into a video with alpha", runCut);
  command->add_option("INPUT", arguments->input, kInputHelp)->required()->type_name("");
  command
      ->add_option("OUTPUT", arguments->output,
                   ".mov, .mkv, .webm, .png, .tiff, .exr or -; .mp4 with --over or --matte")
      ->required()
      ->type_name("");
  addCutOptions(command, arguments);
  command->footer(
      "Examples:\n"
      "  platematte cut take.mp4 take.mov --plate empty.jpg\n"
      "  platematte cut take.mp4 take.webm --plate-at 0.5 --preset best\n"
      "  platematte cut take.mp4 beach.mp4 --over beach.jpg --set shadows=keep\n"
      "  platematte cut talk.mp4 talk.mov --mark 0:420,80,460,640\n"
      "  platematte cut take.mp4 take.mov --hint rough.mp4 --garbage lamp.png\n"
      "  platematte cut take.mp4 frames/%04d.png --frames 10:20");
}

void addPreview(CLI::App& app) {
  const auto [command, arguments] = addCommand(
      app, "preview", "Draw what cut would make of a few frames, step by step", runPreview);
  command->add_option("INPUT", arguments->input, "As for cut, but not -")
      ->required()
      ->type_name("");
  command->add_option("SHEET", arguments->output, ".png or .tiff")->required()->type_name("");
  command
      ->add_option("--at", arguments->moments,
                   "Show this moment; may be repeated. Otherwise three are spread over the input")
      ->type_name("SECONDS")
      ->check(numberWithin(0, 1e9))
      ->allow_extra_args(false);
  addCutOptions(command, arguments);
  command->footer(
      "Example:\n  platematte preview take.mp4 sheet.png --at 1.5 --at 62 --plate empty.jpg");
}

void addPlate(CLI::App& app) {
  const auto [command, arguments] =
      addCommand(app, "plate", "Build a picture of the empty scene from a video", runPlate);
  command->add_option("INPUT", arguments->input, kInputHelp)->required()->type_name("");
  command->add_option("OUTPUT", arguments->output, ".png or .tiff")->required()->type_name("");
  addGuideOptions(command, arguments);
  command->add_flag("--overwrite", arguments->overwrite, "Replace the output if it exists");
  command->add_flag("--quiet", arguments->quiet, "Print nothing but errors and warnings");
  command->footer("Example:\n  platematte plate take.mp4 empty.png");
}

void addWatch(CLI::App& app) {
  const auto [command, arguments] =
      addCommand(app, "watch", "Report what comes and goes before cameras, as JSON lines", runWatch,
                 startGstreamer);
  auto* sources =
      command
          ->add_option("SOURCE", arguments->sources,
                       "rtsp://..., http://... (MJPEG), /dev/video*, a file or a folder")
          ->type_name("");
  auto* plate = command
                    ->add_option("--plate", arguments->plate,
                                 "A picture of the empty scene. Without one, it is learned")
                    ->type_name("FILE");
  auto* settings =
      command->add_option("--set", arguments->settings, "Set an option, such as min-area=0.001")
          ->type_name("NAME=VALUE")
          ->allow_extra_args(false);
  command->add_option("--config", arguments->config, "A TOML file of cameras, zones and outputs")
      ->type_name("FILE")
      ->excludes(sources, plate, settings);
  command
      ->add_option("--web", arguments->web,
                   "Serve a page on which to see the cameras and events, and to draw zones")
      ->type_name("[HOST:]PORT");
  command->add_flag("--check", arguments->check, "Only check the configuration");
  command->footer(
      "Examples:\n  platematte watch rtsp://192.168.1.20/stream --web 8090\n"
      "  platematte watch --config cameras.toml");
}

void addEval(CLI::App& app) {
  const auto [command, arguments] =
      addCommand(app, "eval", "Score mattes against their truth", runEval);
  command
      ->add_option("RESULT", arguments->result, "A video or pictures, with alpha or as grey mattes")
      ->required()
      ->type_name("");
  command
      ->add_option("TRUTH", arguments->truth,
                   "The same, or CDnet's labels. Numbered pictures may leave frames out")
      ->required()
      ->type_name("");
  command->add_option("--first", arguments->first, "The number of the result's first frame")
      ->type_name("NUMBER")
      ->check(numberWithin(-1e15, 1e15));
  command->add_flag("--per-frame", arguments->perFrame, "Give each frame's scores too");
  command->add_flag("--json", arguments->json, "Print one JSON object");
  command->add_option("--errors", arguments->errors, "Draw each frame's errors in this folder")
      ->type_name("FOLDER");
  command->add_flag("--overwrite", arguments->overwrite, "Replace those pictures if they exist");
  command->footer(
      "Examples:\n  platematte eval take.mkv truth\n"
      "  platematte eval take.mkv groundtruth --first 1 --json --errors errors");
}

std::span<char*> commandLine;

int complain(std::string text, int status) {
  // A camera's URL in the wrong place would otherwise be quoted with its password.
  for (const char* word : commandLine) text = withoutUrl(text, word);
  if (!text.ends_with('.')) text += '.';
  std::cerr << "platematte: " << text << '\n';
  return status;
}

int run(int count, char** words) {
  CLI::App app(
      "A green screen without the green screen: alpha mattes for video, from its empty scene.",
      "platematte");
  app.set_version_flag("--version", "platematte " PLATEMATTE_VERSION);
  app.require_subcommand(0, 1);
  addCut(app);
  addPreview(app);
  addPlate(app);
  addWatch(app);
  addEval(app);
  app.footer(
      "Example:\n  platematte cut take.mp4 take.mov --plate empty.jpg\n\nFor more: platematte cut "
      "--help, or man platematte");
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ExtrasError&) {
    // CLI11 would list them all, and backwards.
    const std::string word = app.remaining(true).at(0);
    if (app.get_subcommands().empty() && !word.starts_with('-'))
      return complain(
          inQuotes(word) + " is none of the commands cut, preview, plate, watch and eval", 2);
    return complain(inQuotes(word) + " was not expected; see --help", 2);
  } catch (const CLI::ParseError& error) {
    return complain(error.what() + std::string("; see --help"), 2);
  }
  if (!app.get_subcommands().empty()) return 0;
  std::cerr << app.help();
  return 2;
}

}  // namespace
}  // namespace platematte::cli

int main(int count, char** words) {
  namespace cli = platematte::cli;
  cli::commandLine = std::span(words, count);
  try {
    return cli::run(count, words);
  } catch (const cli::UsageError& error) {
    return cli::complain(error.what(), 2);
  } catch (const std::bad_alloc&) {
    return cli::complain("out of memory", 1);
  } catch (const std::system_error& error) {
    // This is how std::thread and std::async say that the limit on threads is reached.
    const bool thread = error.code() == std::errc::resource_unavailable_try_again;
    return cli::complain((thread ? "cannot start a thread: " : "") + std::string(error.what()), 1);
  } catch (const std::exception& error) {
    return cli::complain(error.what(), 1);
  }
}
