// Keeps docs/problem.schema.json in step with the reader and the catalogue of terms.
#include <set>

#include "problems/json/reader.h"
#include "tests/support/support.hpp"

namespace schema_test {

using Names = std::set<std::string>;

class Schema : public testing::Test {
 protected:
  void TearDown() override {
    json_decref(root_);
  }
  json_t *at(const std::string &path) const {
    json_t *node = root_;
    std::istringstream steps(path);
    for (std::string key; std::getline(steps, key, '/');) node = json_object_get(node, key.c_str());
    return node;
  }
  // The keys of an object, or the strings of a list.
  Names names(const std::string &path) const {
    json_t *node = at(path);
    Names found;
    for (void *it = json_object_iter(node); it; it = json_object_iter_next(node, it))
      found.insert(json_object_iter_key(it));
    for (size_t i = 0; i < json_array_size(node); i++) {
      const json_t *item = json_array_get(node, i);
      found.insert(json_string_value(json_is_string(item) ? item : json_object_get(item, "$ref")));
    }
    return found;
  }

 private:
  json_t *root_ = json_load_file(support::source_path("docs/problem.schema.json").c_str(),
                                 JSON_REJECT_DUPLICATES, nullptr);
};

Names listed(const char *const *keys) {
  Names found;
  while (*keys) found.insert(*keys++);
  return found;
}

std::string definition_of(const proxflow_term_key &key) {
  static const char *const ranges[] = {"real", "nonnegative", "positive", "bound", "sign", "whole"};
  const char *shape = key.shape == PROXFLOW_KEY_NUMBER  ? "_number"
                      : key.shape < PROXFLOW_KEY_MATRIX ? "_vector"
                                                        : "_rows";
  return std::string("#/$defs/") + ranges[key.range] + shape;
}

TEST_F(Schema, HasTheKeysOfTheReader) {
  EXPECT_EQ(names("properties"), listed(pf_problem_keys));
  EXPECT_EQ(names("$defs/agent/properties"), listed(pf_agent_keys));
  EXPECT_EQ(names("$defs/data/properties"), listed(pf_data_keys));
  Names graph = listed(pf_graph_keys);
  for (size_t g = 0; proxflow_graph_generator(g); g++)
    graph.insert(proxflow_graph_generator(g)->name);
  EXPECT_EQ(names("$defs/graph/properties"), graph);
  EXPECT_EQ(json_integer_value(at("properties/version/const")), PF_FILE_VERSION);
  EXPECT_EQ(json_integer_value(at("properties/dimension/maximum")), PF_MAX_FILE_DIMENSION);
}

TEST_F(Schema, HasTheTermsOfTheCatalogue) {
  Names smooth, prox;
  for (size_t i = 0; i < proxflow_term_catalogue_size(); i++) {
    const proxflow_term_info info = proxflow_term_catalogue(i);
    const std::string term = std::string("$defs/term_") + info.type;
    if (info.smooth) smooth.insert("#/" + term);
    if (info.has_prox) prox.insert("#/" + term);
    Names keys = {"type"}, required = {"type"};
    for (const proxflow_term_key *key = info.keys; key < info.keys + info.key_count; key++) {
      keys.insert(key->name);
      if (std::isnan(key->default_value)) required.insert(key->name);
      const std::string definition = definition_of(*key);
      EXPECT_STREQ(json_string_value(at(term + "/properties/" + key->name + "/$ref")),
                   definition.c_str())
          << term;
      EXPECT_NE(at(definition.substr(2)), nullptr) << definition;
    }
    EXPECT_EQ(names(term + "/properties"), keys) << term;
    EXPECT_EQ(names(term + "/required"), required) << term;
    EXPECT_STREQ(json_string_value(at(term + "/properties/type/const")), info.type);
  }
  EXPECT_EQ(names("$defs/smooth_term/oneOf"), smooth);
  EXPECT_EQ(names("$defs/prox_term/oneOf"), prox);
}

}  // namespace schema_test
