// SPDX-License-Identifier: GPL-3.0-or-later
// Ends a program of tests, and names the test, if one of them hangs.
#include <gtest/gtest.h>

#include <csignal>
#include <cstdlib>
#include <string>
#include <unistd.h>

namespace {

//! In seconds. It is generous, since tests also run under sanitizers and on an emulated processor.
constexpr int time_limit = 1200;

class time_limiter : public testing::EmptyTestEventListener
{
    void OnTestStart(const testing::TestInfo& test) override
    {
        s_complaint =
            std::string(test.test_suite_name()) + "." + test.name() + " ran past its time limit\n";
        std::signal(SIGALRM, give_up);
        // `./run fuzz` asks for tests that go on for this long.
        const char* fuzz_seconds = std::getenv("URA_FUZZ_SECONDS");
        alarm(time_limit + (fuzz_seconds != nullptr ? std::atoi(fuzz_seconds) : 0));
    }

    void OnTestEnd(const testing::TestInfo& /*test*/) override { alarm(0); }

    static void give_up(int /*signal*/)
    {
        [[maybe_unused]] const auto written =
            write(STDERR_FILENO, s_complaint.data(), s_complaint.size());
        _exit(EXIT_FAILURE);
    }

    static inline std::string s_complaint;
};

[[maybe_unused]] const bool is_time_limited = [] {
    testing::UnitTest::GetInstance()->listeners().Append(new time_limiter);
    return true;
}();

} // namespace
