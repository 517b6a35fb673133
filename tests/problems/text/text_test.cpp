#include "problems/text/text.h"

#include <zlib.h>

#include <cstring>

#include "problems/text/words.h"
#include "tests/support/support.hpp"

namespace text_test {

using namespace std::string_literals;
using testing::HasSubstr;

// The decoded text, or the message.
std::string decode(const std::string &bytes, size_t limit = 1U << 30U) {
  pf_text *text = nullptr;
  proxflow_error error;
  char *content = nullptr;
  size_t size = 0;
  const bool read =
      pf_text_open_memory("f", bytes.data(), bytes.size(), nullptr, &text, &error) == PROXFLOW_OK &&
      pf_text_read_all(text, limit, &content, &size, &error) == PROXFLOW_OK;
  std::string result = read ? std::string(content, size) : error.message;
  free(content);
  pf_text_close(text);
  return result;
}

std::string gzip(std::string plain) {
  z_stream stream{};
  deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, plain.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef *>(plain.data());
  stream.avail_in = plain.size();
  stream.next_out = reinterpret_cast<Bytef *>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

template <typename Text>
std::string serialize(const Text &text, bool big_endian) {
  std::string bytes;
  for (const auto unit : text)
    for (size_t k = 0; k < sizeof unit; k++)
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - k : k)));
  return bytes;
}

TEST(Text, ReadsEveryEncodingAlike) {
  const std::string clean = "é,€\n1,𝛼\n";
  std::vector<std::string> files = {clean,
                                    "\xEF\xBB\xBFé,€\r\n1,𝛼\r\n",
                                    "é,€\r1,𝛼\r",
                                    "é,€\r\r\n1,𝛼\r\r\n",
                                    "\xE9,\x80\n1,𝛼\n\x1A",
                                    gzip("é,€\n1") + gzip(",𝛼\n") + "\0\0"s};
  for (const bool big : {false, true})
    files.insert(files.end(), {serialize(u"\uFEFFé,€\r\n1,𝛼\r\n"s, big),
                               serialize(u"é,€\n1,𝛼\n"s, big), serialize(U"\uFEFFé,€\n1,𝛼\n"s, big),
                               gzip(serialize(u"\uFEFFé,€\n1,𝛼\n"s, big))});
  for (size_t k = 0; k < files.size(); k++) EXPECT_EQ(decode(files[k]), clean) << k;
}

TEST(Text, JoinsWhatAChunkBoundarySplits) {
  for (size_t length = 65530; length < 65540; length++) {
    const std::string start(length, 'a');
    EXPECT_TRUE(decode(start + "€\r\nb") == start + "€\nb") << length;
    EXPECT_TRUE(decode(serialize(std::u16string(length, u'a') + u"𝛼\r\nb", false)) ==
                start + "𝛼\nb")
        << length;
  }
}

TEST(Text, RefusesDamageAndExcess) {
  const std::string packed = gzip("1 2\n2 3\n");
  std::string flipped = packed;
  flipped[flipped.size() - 6] ^= 1;
  EXPECT_EQ(decode(packed.substr(0, packed.size() - 3)), "f: the gzip data is truncated");
  EXPECT_THAT(decode(flipped), HasSubstr("damaged"));
  EXPECT_THAT(decode("first line\nsecond\0 line\n"s), HasSubstr("f: line 2: found a NUL"));
  EXPECT_THAT(decode("\xFF\xFE"
                     "a\0b"s),
              HasSubstr("truncated"));
  EXPECT_THAT(decode("PK\x03\x04..."), HasSubstr("zip"));
  EXPECT_THAT(decode("1\n2\n3\n", 5), HasSubstr("limit of 5 bytes"));
  const std::string member = gzip(std::string(1U << 20U, 'a') + "\n");
  std::string bomb;
  for (int k = 0; k < 200; k++) bomb += member;
  EXPECT_THAT(decode(bomb).substr(0, 200), HasSubstr("expands over the limit"));
}

TEST(Text, NamesAFileThatCannotBeRead) {
  const support::TempDir folder;
  for (const std::string &path : {folder.path("absent"), folder.path("")}) {
    pf_text *text = nullptr;
    proxflow_error error;
    ASSERT_EQ(pf_text_open(path.c_str(), nullptr, &text, &error), PROXFLOW_INVALID_INPUT);
    EXPECT_THAT(error.message, HasSubstr(path + ": cannot "));
  }
}

TEST(Words, RoundsNumbersAsStrtodDoes) {
  support::Random random(3);
  std::vector<std::string> words = {"9007199254740993",
                                    "9007199254740993." + std::string(900, '0') + "1",
                                    "4.9e-324",
                                    "1e-999999999999999999999",
                                    "0." + std::string(400, '0') + "1e401",
                                    "+.5",
                                    "12."};
  for (int k = 0; k < 20000; k++) {
    char word[64];
    snprintf(word, sizeof word, "%.*g", 1 + k % 20,
             random.uniform(-1, 1) * std::pow(10, random.uniform(-30, 30)));
    words.emplace_back(word);
  }
  for (const std::string &word : words) {
    double value = NAN;
    ASSERT_TRUE(pf_parse_number(word.c_str(), &value) && value == strtod(word.c_str(), nullptr))
        << word;
  }
}

TEST(Words, TakesOnlyWholeFiniteNumbers) {
  double value = 0;
  size_t count = 0;
  for (const char *word :
       {"", "-", ".", "1e", "1.2.3", "1,5", "nan", "inf", "1e999", "0x10", "1 ", "--1"})
    EXPECT_FALSE(pf_parse_number(word, &value)) << word;
  EXPECT_TRUE(pf_parse_number("−1.5D+03", &value) && value == -1500);
  EXPECT_TRUE(pf_parse_count("1.2e1", &count) && count == 12);
  EXPECT_FALSE(pf_parse_count("-1", &count) || pf_parse_count("1.5", &count) ||
               pf_parse_count("1e30", &count));
}

}  // namespace text_test
