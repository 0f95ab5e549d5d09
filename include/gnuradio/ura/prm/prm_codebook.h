// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ura/chirp/binary_chirp.h>
#include <gnuradio/ura/chirp/codebook.h>

namespace gr::ura {

/*!
 * \brief Patterned Reed-Muller words: a binary chirp on a subcube of the samples, and 0 elsewhere.
 *
 * A word's number counts through B, then P's upper triangle row by row, then the subset, then the
 * rank. B is the chirp's linear part followed by the coset. The 2^m words that share all but B are
 * a block; they are orthogonal, and one transform correlates with them all.
 */
class prm_codebook : public codebook
{
public:
    //! The index bits that a word's chirp runs over.
    struct support {
        int rank;
        uint16_t mask;
        uint64_t first_block;
        //! The sample at each [point of the subcube][coset].
        std::vector<uint16_t> samples;
    };

    static std::shared_ptr<prm_codebook> make(int m, std::vector<int> ranks);

    int slot_length() const override { return 1 << d_m; }
    word_id size() const override { return word_id(d_blocks) << d_m; }
    void synthesize(word_id id, float* word) const override;
    std::unique_ptr<word_search> make_search(const decoder_options& options) const override;
    bool has_list_size(std::string_view method) const override { return method == "paper"; }

    int m() const { return d_m; }
    const std::vector<int>& ranks() const { return d_ranks; }
    uint64_t block_count() const { return d_blocks; }
    const std::vector<support>& supports() const { return d_supports; }
    const support& support_of(uint64_t block) const;

    //! The chirp on a block's support, with B = 0.
    binary_chirp chirp_of(uint64_t block) const;
    word_id id_of(const support& where, const binary_chirp& chirp, unsigned coset) const;

private:
    prm_codebook(int m, std::vector<int> ranks);

    int d_m;
    std::vector<int> d_ranks;
    std::vector<support> d_supports;
    uint64_t d_blocks = 0;
};

} // namespace gr::ura
