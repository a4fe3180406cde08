#include "text.hpp"

#include <charconv>
#include <cstring>
#include <string_view>

namespace enspace {
namespace {

// The coordinates of each byte over GF(2), each followed by Stride - 1 commas.
template <size_t Stride>
constexpr auto kByteTexts = [] {
    std::array<std::array<char, 8 * Stride>, 256> texts{};
    for (size_t byte = 0; byte < 256; byte++) {
        texts[byte].fill(',');
        for (size_t i = 0; i < 8; i++)
            texts[byte][i * Stride] = (byte >> (7 - i)) % 2 != 0 ? '1' : '0';
    }
    return texts;
}();

// Writes into a buffer known to be large enough, with some bytes to spare.
class Writer {
  public:
    Writer(const Ambient& ambient, size_t columns, char* buffer)
        : ambient_(ambient), columns_(columns), next_(buffer) {}

    char* end() const { return next_; }
    void text(std::string_view words) { next_ = std::ranges::copy(words, next_).out; }
    void number(u32 value) { next_ = std::to_chars(next_, next_ + 10, value).ptr; }

    void vector(const u64* row, bool json) {
        if (json) {
            text("[");
            ambient_.binary() ? bits<2>(row) : digits(row, ",");
            next_[-1] = ']';
        } else if (columns_ != 0) {
            matrix(row);
        } else if (ambient_.field().order() > 10) {
            text("(");
            digits(row, " ");
            next_[-1] = ')';
        } else {
            ambient_.binary() ? bits<1>(row) : digits(row, "");
        }
    }

  private:
    void matrix(const u64* row) {
        text("[");
        for (size_t position = ambient_.length(); position-- > 0;) {
            number(ambient_.digit(row, position));
            if (position > 0) text(position % columns_ == 0 ? "; " : " ");
        }
        text("]");
    }

    void digits(const u64* row, std::string_view after_each) {
        for (size_t position = ambient_.length(); position-- > 0;) {
            number(ambient_.digit(row, position));
            text(after_each);
        }
    }

    template <size_t Stride>
    void bits(const u64* row) {
        for (size_t left = ambient_.length(); left > 0;) {
            const size_t taken = (left - 1) % 8 + 1;
            left -= taken;
            const u64 word = row[ambient_.width() - 1 - left / 64] >> (left % 64);
            std::memcpy(next_, kByteTexts<Stride>[(word << (8 - taken)) & 255].data(), 8 * Stride);
            next_ += taken * Stride;
        }
    }

    const Ambient& ambient_;
    size_t columns_;
    char* next_;
};

}  // namespace

std::string format_spaces(const Ambient& ambient, size_t count, size_t dim, RowsView rows,
                          bool affine, bool json, size_t columns) {
    const size_t per_digit = (ambient.field().order() > 10 ? 6 : 2) + (columns != 0 ? 1 : 0);
    std::string lines(96 * count + ambient.count(rows) * (per_digit * ambient.length() + 4), '\0');
    Writer out(ambient, columns, lines.data());
    const u64* row = rows.data();
    for (size_t space = 0; space < count; space++) {
        const u64* offset = row;
        if (affine) row += ambient.width();
        out.text(json ? R"({"dim": )" : "dim ");
        out.number(dim);
        out.text(json ? R"(, "basis": [)" : "  ");
        if (affine && !json) {
            out.vector(offset, false);
            out.text(" + ");
        }
        if (!json) out.text("<");
        for (u32 i = 0; i < dim; i++, row += ambient.width()) {
            if (i > 0) out.text(json ? "," : ", ");
            out.vector(row, json);
        }
        out.text(json ? "]" : ">");
        if (affine && json) {
            out.text(R"(, "offset": )");
            out.vector(offset, true);
        }
        if (json && columns != 0) {
            out.text(R"(, "shape": [)");
            out.number(ambient.length() / columns);
            out.text(", ");
            out.number(columns);
            out.text("]");
        }
        out.text(json ? "}\n" : "\n");
    }
    lines.resize(out.end() - lines.data());
    return lines;
}

}  // namespace enspace
