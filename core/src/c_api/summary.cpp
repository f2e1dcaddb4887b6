#include "c_api/handles.h"

using namespace platematte;
using namespace platematte::c_api;

namespace {

template <class Record>
using Field = std::pair<const char*, double (*)(const Record&)>;

template <auto field, class Record>
double valueOf(const Record& record) {
  return static_cast<double>(record.*field);
}

template <auto field>
double ofPlate(const Summary& summary) {
  return valueOf<field>(summary.plate);
}

double countObjects(const Summary& summary) { return static_cast<double>(summary.objects.size()); }

constexpr auto kFrameFields = std::to_array<Field<Summary>>({
    {"learned", ofPlate<&PlateReport::learned>},
    {"rejected", ofPlate<&PlateReport::rejected>},
    {"fit", ofPlate<&PlateReport::fit>},
    {"shift-x", ofPlate<&PlateReport::shiftX>},
    {"shift-y", ofPlate<&PlateReport::shiftY>},
    {"gain", ofPlate<&PlateReport::gain>},
    {"cover", valueOf<&Summary::cover, Summary>},
    {"motion", valueOf<&Summary::motion, Summary>},
    {"disagreement", valueOf<&Summary::disagreement, Summary>},
    {"iterations", valueOf<&Summary::iterations, Summary>},
    {"residual", valueOf<&Summary::residual, Summary>},
    {"objects", countObjects},
});

constexpr auto kObjectFields = std::to_array<Field<Object>>({
    {"id", valueOf<&Object::id, Object>},
    {"x", valueOf<&Object::x, Object>},
    {"y", valueOf<&Object::y, Object>},
    {"width", valueOf<&Object::width, Object>},
    {"height", valueOf<&Object::height, Object>},
    {"area", valueOf<&Object::area, Object>},
    {"still", valueOf<&Object::stillSeconds, Object>},
    {"hidden", valueOf<&Object::hidden, Object>},
    {"merged", valueOf<&Object::merged, Object>},
});

}  // namespace

platematte_status platematte_summary_new(platematte_summary** summary) {
  return guarded([&] {
    platematte_summary*& made = emptied(summary, "summary");
    made = new platematte_summary;
  });
}

void platematte_summary_free(platematte_summary* summary) { delete summary; }

const char* platematte_summary_state(const platematte_summary* summary) {
  return summary != nullptr ? plateStateName(summary->plate.state) : nullptr;
}

platematte_status platematte_summary_get(const platematte_summary* summary, const char* field,
                                         double* value) {
  return guarded([&] {
    *given(value, "value") = entryNamed(kFrameFields, field, "field")(*given(summary, "summary"));
  });
}

platematte_status platematte_summary_get_object(const platematte_summary* summary, size_t index,
                                                const char* field, double* value) {
  return guarded([&] {
    const std::vector<Object>& objects = given(summary, "summary")->objects;
    if (index >= objects.size()) {
      throw Error("there is no object " + std::to_string(index) + "; the frame has " +
                  std::to_string(objects.size()));
    }
    *given(value, "value") = entryNamed(kObjectFields, field, "field")(objects[index]);
  });
}
