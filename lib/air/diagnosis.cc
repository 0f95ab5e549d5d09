// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ura/air/diagnosis.h>

namespace gr::ura {

namespace {

// By then the search for another preset has had a capture and the time to answer.
constexpr uint64_t breaks_of_another_code = 64;
// A fault of the band or of the users is named once it has shown in one of this many frames. A
// gateway that runs for weeks will meet everything once.
constexpr uint64_t rarest_named = 100;
// Rarer impulses cost next to nothing, and a strong user's own peak passes for one now and then.
constexpr uint64_t rarest_named_impulses = 4;
// While the stream goes on, "most frames" is not said of fewer than this.
constexpr uint64_t fewest_for_most = 8;

bool is_common(uint64_t count, uint64_t frames)
{
    return count > 0 && count * rarest_named >= frames;
}

void diagnose_signal(const signal_report& report, std::vector<std::string>& causes)
{
    if (report.clipped > 0) {
        causes.emplace_back("the samples are clipped, so lower the receive gain");
    }
    if (report.mirrored > report.beacons) {
        causes.emplace_back("the spectrum is mirrored: I and Q are swapped, or one is negated, so "
                            "swap them back, or take the conjugate");
    } else if (report.beacons == 0 && report.beacon_is_due) {
        causes.emplace_back(
            "no beacon was heard, so check the frequency, the sample rate, the gain "
            "and a file's datatype");
        if (4 * report.notched_samples > report.samples) {
            causes.emplace_back("a strong and narrow signal is in the band, and as interference it "
                                "may hide the beacon");
        }
    }
    if (!report.other_preset.empty()) {
        causes.push_back("the signal was sent with the preset \"" + report.other_preset +
                         "\", which is not this receiver's");
    } else if (report.trailers == 0 &&
               report.breaks >= (report.ended ? 1 : breaks_of_another_code)) {
        causes.emplace_back("no period has this code's length: the transmitter uses another code "
                            "or sample rate, the signal is off the centre frequency, or samples "
                            "were lost in every period");
    }
    if (report.slips() > 0) {
        causes.emplace_back("samples were lost with no rx_time tag to say so, or the transmitter "
                            "broke off: look for overflows and underflows");
    }
    if (report.missed_beacons > 0 && report.other_preset.empty() && report.trailers > 0) {
        causes.emplace_back("some beacons were missed: the signal is weak or jammed, or the "
                            "transmitter skipped periods");
    }
}

void diagnose_band(const signal_report& report, std::vector<std::string>& causes)
{
    if (!report.other_preset.empty()) {
        return; // Another code's users look like interference, or like a crowd.
    }
    if (is_common(report.interfered, report.frames)) {
        causes.emplace_back(
            "there is interference: another transmitter sends in the band, which can "
            "cost weak users, so try another frequency");
    }
    if (report.impulses > 0 && report.impulses * rarest_named_impulses >= report.frames) {
        causes.emplace_back(
            "there is impulsive interference, and the samples that it hit were blanked");
    }
    // Fading makes an antenna deaf now and then.
    if (2 * report.deaf_antennas > report.frames &&
        (report.frames >= fewest_for_most || report.ended)) {
        causes.emplace_back("an antenna hears far less of the signal than the others and is left "
                            "out, so check its cable and its port");
    }
    const decoding_report& decoded = report.decoding;
    if (is_common(decoded.overloaded, decoded.frames)) {
        causes.emplace_back("frames were overloaded: they held more users than the decoder can "
                            "separate");
    }
    // Clipping and interference leave such signal too, also in the frames where they are not seen.
    const bool has_other_cause = report.clipped > 0 || is_common(report.interfered, report.frames);
    if (2 * decoded.unresolved > decoded.frames && !has_other_cause &&
        (decoded.frames >= fewest_for_most || report.ended)) {
        causes.emplace_back("most frames hold signal that no message explains, with no sign of too "
                            "many users: terminals may be moving, off their carrier, late, weak or "
                            "distorted");
    }
}

void diagnose_computer(const signal_report& report, std::vector<std::string>& causes)
{
    if (report.gaps > 0) {
        causes.emplace_back(source_lost_samples);
    }
    if (report.decoding.dropped > 0) {
        causes.emplace_back("frames were dropped because the decoder is too slow for the source, "
                            "so give it more threads, or lower the effort or the sample rate");
    }
    if (report.decoding.hurried > 0) {
        causes.emplace_back("frames were decoded at a lower effort to keep up with the source, "
                            "which can cost weak users");
    }
    if (report.decoding.failed > 0) {
        causes.emplace_back("the decoder failed on some frames; the log has its first error");
    }
    if (report.late_beacons > 0) {
        causes.emplace_back("some of this access point's beacons were late or skipped, so give "
                            "them a longer lead, or use a less busy computer");
    }
}

} // namespace

named_counts decoding_report::named() const
{
    return { { "frames", frames },         { "messages", messages }, { "overloaded", overloaded },
             { "unresolved", unresolved }, { "capped", capped },     { "hurried", hurried },
             { "dropped", dropped },       { "failed", failed } };
}

named_counts signal_report::named() const
{
    return { { "samples", samples },
             { "beacons", beacons },
             { "frames", frames },
             { "cut", cut },
             { "unfinished", is_unfinished() },
             { "gaps", gaps },
             { "slips", slips() },
             { "missed_beacons", missed_beacons },
             { "clipped", clipped },
             { "mirrored", mirrored },
             { "tones", tones },
             { "iq_images", images },
             { "gain_steps", gain_steps },
             { "impulses", impulses },
             { "interfered", interfered },
             { "deaf_antennas", deaf_antennas },
             { "late_beacons", late_beacons } };
}

std::vector<std::string> diagnose(const signal_report& report)
{
    std::vector<std::string> causes;
    diagnose_signal(report, causes);
    diagnose_band(report, causes);
    diagnose_computer(report, causes);
    return causes;
}

} // namespace gr::ura
