// An agent of one's own: any ONNX denoiser of grey pictures takes the place of total variation.
#include <opencv2/dnn.hpp>

#include "../raw_frames.h"

namespace {

/// The network maps a 1 x 1 x height x width picture, from 0 to 1, to a clean one.
class OnnxAgent : public platematte::Agent {
 public:
  explicit OnnxAgent(const std::string& model) : network_(cv::dnn::readNetFromONNX(model)) {}

  void apply(std::span<const platematte::AgentFrame> window) override {
    for (const platematte::AgentFrame& frame : window) {
      // The output comes as a copy of the input.
      const cv::Mat1f matte(frame.output.height, frame.output.width, frame.output.data,
                            frame.output.stride * sizeof(float));
      network_.setInput(cv::dnn::blobFromImage(matte));
      cv::Mat answer = network_.forward();
      if (answer.total() != matte.total())
        throw platematte::Error("the network's output has not the size of its input");
      cv::Mat1f(matte.rows, matte.cols, answer.ptr<float>()).copyTo(matte);
    }
  }

 private:
  cv::dnn::Net network_;
};

}  // namespace

int main(int count, char** words) try {
  if (count != 5 && (count != 6 || words[5] != std::string("paper"))) {
    throw platematte::Error(
        "usage: onnx-agent WIDTH HEIGHT plate.rgb MODEL.onnx [paper] < frames.rgb > cutout.rgba");
  }
  platematte::Options options;
  if (count == 6) options.preset = platematte::Preset::paper;
  options.agents.smoothing = false;
  options.agents.own.push_back({std::make_shared<OnnxAgent>(words[4]), 1.0});
  matteRawFrames(std::stoi(words[1]), std::stoi(words[2]), words[3], options);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
