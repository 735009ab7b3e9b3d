// SPDX-License-Identifier: LGPL-2.1-or-later
// With packets lost, repeated and out of order, no record lands on the wrong frame.

#include <gmock/gmock.h>

#include <algorithm>
#include <iterator>

#include "meta/meta.h"
#include "tests/gst/elements/parse/loss/network.h"
#include "tests/gst/elements/parse/loss/numbered_picture.h"

namespace cammeta {
namespace {

constexpr unsigned frame_count = 40;
static_assert(frame_count <= picture_number_limit);

// The clock of cammetatestsrc starts at 2024-01-15T11:00:00Z.
constexpr std::int64_t start_us = 1'705'316'400'000'000;

constexpr Faults networks[] = {
    {.lost = 3, .duplicated = 5, .delayed = 10},
    {.lost = 12, .duplicated = 20, .delayed = 30},
    {.lost = 3, .duplicated = 5, .delayed = 5, .longest_burst = 20},
};

struct Sender {
  std::string name;
  std::string encoder;
  std::string payloader;
  // Without it, a picture is built on others, and after a loss its number means nothing.
  bool is_intra_only = true;
};

struct Receiver {
  std::string name;
  // From ordered packets to pictures.
  std::string chain;
  // After a loss, h264parse may give a picture the time of a delimiter that was left over.
  bool keeps_times = true;
};

struct Case {
  std::string maker;
  Sender sender;
  Receiver receiver;
};

void PrintTo(const Case& route, std::ostream* out) { *out << route.receiver.chain; }

std::vector<Case> all_cases() {
  std::vector<Case> cases;
  const auto add = [&](const std::vector<std::string>& makers, const std::vector<Sender>& senders,
                       const std::vector<Receiver>& receivers) {
    for (const std::string& maker : makers) {
      for (const Sender& sender : senders) {
        for (const Receiver& receiver : receivers) {
          // A picture must tell by its number or by its time which frame it is.
          if (sender.is_intra_only || receiver.keeps_times)
            cases.push_back({maker, sender, receiver});
        }
      }
    }
  };

  const auto x264 = [](const std::string& settings) {
    return "x264enc tune=zerolatency threads=1 pass=quant quantizer=26 " + settings +
           " ! video/x-h264,stream-format=byte-stream";
  };
  const auto h264 = [](const std::string& form, const std::string& rest) {
    return "rtph264depay ! video/x-h264," + form + " ! " + rest + " ! avdec_h264 max-threads=1";
  };
  add({"axis", "sony", "vivotek"},
      {{"h264_fu_a", x264("key-int-max=1 option-string=slices=3"), "rtph264pay mtu=250"},
       {"h264_stap_a", x264("key-int-max=1 option-string=slices=6"),
        "rtph264pay mtu=700 aggregate-mode=max-stap"},
       {"h264_p_frames", x264("key-int-max=8"), "rtph264pay mtu=500", false}},
      {{"avc_au", h264("stream-format=avc,alignment=au", "cammetaparse")},
       {"byte_stream_au",
        h264("stream-format=byte-stream,alignment=au", "h264parse ! cammetaparse")},
       {"byte_stream_nal",
        h264("stream-format=byte-stream,alignment=nal", "cammetaparse ! h264parse"), false},
       {"nal_made_au", h264("stream-format=byte-stream,alignment=nal", "h264parse ! cammetaparse"),
        false}});
  add({"axis", "vivotek"},
      {{"h265", "x265enc tune=zerolatency speed-preset=ultrafast key-int-max=1 qp=26",
        "rtph265pay mtu=400"}},
      {{"au", "rtph265depay ! h265parse ! cammetaparse ! avdec_h265 max-threads=1"}});
  add({"axis", "sony", "vivotek"},
      {{"mpeg4", "avenc_mpeg4 gop-size=0 bitrate=400000", "rtpmp4vpay mtu=400 max-ptime=1"},
       {"mpeg4_p_frames", "avenc_mpeg4 gop-size=8 bitrate=400000", "rtpmp4vpay mtu=400 max-ptime=1",
        false}},
      {{"bare", "rtpmp4vdepay ! cammetaparse ! avdec_mpeg4 max-threads=1"},
       {"parsed", "rtpmp4vdepay ! cammetaparse ! mpeg4videoparse ! avdec_mpeg4 max-threads=1"}});
  // RTP drops the JPEG segments that Axis and Sony use.
  add({"vivotek"}, {{"jpeg", "jpegenc", "rtpjpegpay mtu=600"}},
      {{"bare", "rtpjpegdepay ! cammetaparse ! jpegdec max-errors=-1"}});
  return cases;
}

// The frame that a record describes.
unsigned frame_of(const Record& record) {
  const auto unix_us = record.get(fields::unix_us);
  const std::int64_t ms =
      unix_us ? (*unix_us - start_us) / 1000 : record.get(fields::ticks).value_or(-1);
  return ms * GST_MSECOND / frame_duration;
}

unsigned frame_by_time(GstBuffer* picture) {
  return (GST_BUFFER_PTS(picture) + frame_duration / 2) / frame_duration;
}

unsigned seed_count() {
  const char* wanted = g_getenv("CAMMETA_LOSS_SEEDS");
  return wanted ? std::stoul(wanted) : 9;
}

// The latency is longer than the stream, so that no timer expires while packets still come. The
// zeros choose fixed limits, in place of ones that follow from the packet rate.
const std::string jitter_buffer =
    "rtpjitterbuffer mode=none do-lost=true latency=10000 max-misorder-time=0 max-dropout-time=0";

class Loss : public testing::TestWithParam<Case> {
 protected:
  // Sends the stream, and learns each frame's record from a network that loses nothing.
  void SetUp() override {
    const auto& [maker, sender, receiver] = GetParam();
    const std::string insert = "cammetainsert format=" + maker;
    // Sequence numbers and timestamps both wrap around on the way.
    const std::string pay =
        sender.payloader + " ssrc=1 seqnum-offset=65500 timestamp-offset=4294900000";
    sent_ = transmit(sender.encoder,
                     maker == "vivotek" ? pay + " ! " + insert : insert + " ! " + pay, frame_count);

    const auto pictures = decode(deliver(sent_.packets, {.duplicated = 30, .delayed = 30}, 1));
    ASSERT_EQ(pictures.size(), frame_count);
    for (unsigned frame = 0; frame < frame_count; ++frame) {
      const Record record = record_of(pictures[frame].get()).value_or(Record());
      ASSERT_THAT(read_numbers(pictures[frame].get()), testing::ElementsAre(frame));
      ASSERT_EQ(record.get(fields::vendor), maker) << "frame " << frame;
      ASSERT_EQ(frame_of(record), frame);
      records_.push_back(record);
    }
  }

  std::vector<BufferPtr> decode(const Delivery& delivery) const {
    return receive(jitter_buffer + " ! cammetaparse ! " + GetParam().receiver.chain, sent_.caps,
                   delivery.packets);
  }

  // Returns the number of records.
  std::size_t check(const Delivery& delivery) const {
    std::set<unsigned> shown;
    std::size_t records = 0;
    for (const BufferPtr& picture : decode(delivery)) {
      const unsigned timed_as = frame_by_time(picture.get());
      SCOPED_TRACE("picture " + std::to_string(timed_as));
      std::set<unsigned> fresh;
      for (const unsigned number : read_numbers(picture.get())) {
        if (GetParam().sender.is_intra_only && shown.insert(number).second) fresh.insert(number);
      }
      if (const auto record = record_of(picture.get())) {
        ++records;
        check_metas(picture.get(), *record);
        check_owner(frame_of(*record), timed_as, fresh);
      } else if (GetParam().receiver.keeps_times) {
        EXPECT_FALSE(delivery.is_whole.at(timed_as)) << "a whole frame has no record";
      }
    }
    return records;
  }

  void check_metas(GstBuffer* picture, const Record& record) const {
    EXPECT_EQ(record, records_.at(frame_of(record)));
    EXPECT_EQ(count_metas(picture), 1);
    EXPECT_EQ(count_reference_timestamps(picture), record.has(fields::unix_us));
    EXPECT_EQ(reference_time_us(picture), record.get(fields::unix_us));
  }

  // `fresh` are the frames that the picture is the first to show. There are several where a
  // depayloader has joined the remains of one to those of another.
  static void check_owner(unsigned owner, unsigned timed_as, const std::set<unsigned>& fresh) {
    if (!fresh.empty()) {
      EXPECT_THAT(fresh, testing::Contains(owner));
    }
    if (fresh.size() < 2 && GetParam().receiver.keeps_times) {
      EXPECT_EQ(owner, timed_as);
    }
  }

  Transmission sent_;
  std::vector<Record> records_;
};

TEST_P(Loss, EachRecordStaysWithItsFrame) {
  std::size_t records = 0;
  std::size_t whole_frames = 0;
  for (unsigned seed = 0; seed < seed_count() && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Delivery delivery = deliver(sent_.packets, networks[seed % std::size(networks)], seed);
    records += check(delivery);
    whole_frames += std::ranges::count(delivery.is_whole, true);
  }
  EXPECT_LT(whole_frames, seed_count() * frame_count);
  // Decoders drop some whole frames too, while they wait for a key frame.
  EXPECT_GT(records, whole_frames / 2);
}

TEST(Jitter, WithinAFrameDoesNotMoveItsReferenceTime) {
  const Transmission sent =
      transmit("x264enc tune=zerolatency ! video/x-h264,stream-format=byte-stream",
               "rtph264pay ! cammetainsert format=vivotek", 1);
  Harness harness("cammetaparse", sent.caps);
  std::vector<std::int64_t> times;
  GstClockTime arrival = 0;
  for (const Packet& packet : sent.packets) {
    const BufferPtr out = harness.pass(make_buffer(packet.bytes, arrival += GST_MSECOND));
    if (const auto time = reference_time_us(out.get())) times.push_back(*time);
  }
  EXPECT_THAT(times, testing::ElementsAre(start_us));
}

INSTANTIATE_TEST_SUITE_P(Rtp, Loss, testing::ValuesIn(all_cases()), [](const auto& test) {
  return test.param.maker + "_" + test.param.sender.name + "_" + test.param.receiver.name;
});

}  // namespace
}  // namespace cammeta
