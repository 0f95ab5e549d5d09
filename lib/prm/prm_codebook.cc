// SPDX-License-Identifier: GPL-3.0-or-later
#include "prm/block_search.h"
#include "prm/prm_searches.h"
#include <gnuradio/ura/core/require.h>
#include <gnuradio/ura/prm/subcubes.h>

#include <algorithm>
#include <numeric>

namespace gr::ura {

namespace {

constexpr int largest_m = 10;
// Up to here an exact search costs less than a millisecond; the second is its limit.
constexpr uint64_t quick_blocks = 4096;
constexpr uint64_t most_blocks = 1 << 15;

//! An exact search that owns its table.
class whole_search : private block_table, public block_search
{
public:
    whole_search(const prm_codebook& book, const std::vector<uint64_t>& blocks, int antennas)
        : block_table(book, blocks),
          block_search(*this, antennas),
          d_all(blocks.size())
    {
        std::iota(d_all.begin(), d_all.end(), 0);
        choose(d_all, {});
    }

private:
    std::vector<uint32_t> d_all;
};

} // namespace

std::shared_ptr<prm_codebook> prm_codebook::make(int m, std::vector<int> ranks)
{
    return std::shared_ptr<prm_codebook>(new prm_codebook(m, std::move(ranks)));
}

prm_codebook::prm_codebook(int m, std::vector<int> ranks) : d_m(m), d_ranks(std::move(ranks))
{
    require_range("m (log2 of the samples in a slot)", m, 2, largest_m);
    std::ranges::sort(d_ranks);
    require(!d_ranks.empty() && std::ranges::adjacent_find(d_ranks) == d_ranks.end(),
            "ranks must name one rank or more, each once");
    for (const int rank : d_ranks) {
        require_range("each rank", rank, 1, m);
        for (const uint16_t mask : subsets_of(m, rank)) {
            support& each = d_supports.emplace_back(support{ rank, mask, d_blocks, {} });
            for (unsigned n = 0; n < 1U << m; n++) {
                each.samples.push_back(uint16_t(subcube_index(m, mask, n >> (m - rank), n)));
            }
            d_blocks += uint64_t(1) << (rank * (rank + 1) / 2);
        }
    }
}

const prm_codebook::support& prm_codebook::support_of(uint64_t block) const
{
    return *(std::ranges::upper_bound(d_supports, block, {}, &support::first_block) - 1);
}

binary_chirp prm_codebook::chirp_of(uint64_t block) const
{
    const support& where = support_of(block);
    uint64_t entries = block - where.first_block;
    binary_chirp chirp;
    for (int i = 0; i < where.rank; i++) {
        for (int j = 0; j <= i; j++, entries >>= 1) {
            if ((entries & 1) != 0) {
                chirp.flip_entry(i, j);
            }
        }
    }
    return chirp;
}

word_id prm_codebook::id_of(const support& where, const binary_chirp& chirp, unsigned coset) const
{
    uint64_t entries = 0;
    unsigned linear = 0;
    for (int i = where.rank - 1; i >= 0; i--) {
        linear = linear << 1 | chirp.turns[i] >> 1;
        for (int j = i; j >= 0; j--) {
            entries = entries << 1 | uint64_t(chirp.entry(i, j));
        }
    }
    return word_id(where.first_block + entries) << d_m | linear << (d_m - where.rank) | coset;
}

void prm_codebook::synthesize(word_id id, float* word) const
{
    const auto block = uint64_t(id >> d_m);
    const support& where = support_of(block);
    const int outside = d_m - where.rank;
    const unsigned coset = unsigned(id) & ((1U << outside) - 1);
    binary_chirp chirp = chirp_of(block);
    for (int i = 0; i < where.rank; i++) {
        chirp.turns[i] |= 2 * (unsigned(id) >> (outside + i) & 1);
    }
    std::array<float, 2 << largest_m> dense;
    ura::synthesize(chirp, where.rank, dense.data());

    const size_t n = slot_length();
    const size_t points = size_t(1) << where.rank;
    const float amplitude =
        std::sqrt(float(1 << outside)) * (__builtin_parity(coset) != 0 ? -1.0F : 1.0F);
    std::fill_n(word, 2 * n, 0);
    for (size_t point = 0; point < points; point++) {
        // Adding to 0 clears the sign of zeros, which would differ between SIMD targets.
        word[where.samples[point << outside | coset]] += amplitude * dense[point];
        word[n + where.samples[point << outside | coset]] += amplitude * dense[points + point];
    }
}

std::unique_ptr<word_search> prm_codebook::make_search(const decoder_options& options) const
{
    enum class method : uint8_t { list, paper, exhaustive };
    const auto which = choose<method>("method", options.method,
                                      { { "list", method::list },
                                        { "paper", method::paper },
                                        { "exhaustive", method::exhaustive } });
    if (which == method::paper) {
        require(options.antennas == 1, "the paper's detector takes one antenna");
        const int width = options.whole_number("list_size").value_or(default_candidates);
        require_range("list_size", width, 1, 1024);
        return make_projective_search(*this, width);
    }
    if (which == method::list && d_blocks > quick_blocks) {
        return make_subcube_search(*this, options.antennas);
    }
    require(d_blocks <= most_blocks, "this codebook has ", d_blocks, " x 2^", d_m,
            " words; the exhaustive search takes up to ", most_blocks, " x 2^", d_m);
    std::vector<uint64_t> blocks(uint64_t(1) << (message_bits() - d_m));
    std::iota(blocks.begin(), blocks.end(), 0);
    return std::make_unique<whole_search>(*this, blocks, options.antennas);
}

} // namespace gr::ura
