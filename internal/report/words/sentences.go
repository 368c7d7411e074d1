package words

import (
	"fmt"
	"slices"

	"uplens/internal/report"
)

// Frames lists a stream's frames by kind. N is how the counts print: uint64 or Grouped.
func Frames[N Integer](s *report.Stream) string {
	f := s.Frames
	phrases := NonZero(nil, N(f.Speech), "%v speech")
	if s.Talkspurts > 0 && f.Speech > 0 {
		phrases[0] += " in " + Count(N(s.Talkspurts), "talkspurt")
	}
	phrases = NonZero(phrases, N(f.Data), "%v data")
	phrases = NonZero(phrases, N(f.SID), "%v SID")
	phrases = NonZero(phrases, N(f.NoData), "%v NO_DATA")
	phrases = NonZero(phrases, N(f.Bad), "%v bad")
	phrases = NonZero(phrases, N(f.Recovered), "%v recovered by redundancy")
	return Join(NonZero(phrases, N(f.Unreadable), "%v unreadable"))
}

// Gateway says what a gateway did with the frames of a stream. N is as for Frames.
func Gateway[N Integer](g *report.Gateway) string {
	switch {
	case g.Transcodes:
		return "transcodes, so its frames cannot be compared"
	case g.Uncompared == report.Repacked:
		return "repacks the samples, so its frames cannot be compared"
	case g.Uncompared == report.Unmatched:
		return "joins these streams, as signalling shows; no frame could be followed through it"
	}
	frames := fmt.Sprint(N(g.Frames))
	phrases := NonZero(nil, N(g.MarkedBad), "marked %v good frames bad")
	phrases = NonZero(phrases, N(g.Remarked-min(g.MarkedBad, g.Remarked)), "mapped the quality of %v frames wrongly")
	phrases = NonZero(phrases, N(g.Dropped), "dropped %v of "+frames)
	phrases = NonZero(phrases, N(g.Altered), "altered %v of "+frames)
	phrases = NonZero(phrases, N(g.Inserted), "inserted %v")
	if len(phrases) == 0 {
		phrases = append(phrases, fmt.Sprintf("forwarded %v of %s frames intact", N(g.Forwarded), frames))
	}
	if g.NewSSRC {
		phrases[len(phrases)-1] += " across a new SSRC"
	}
	phrases = NonZero(phrases, N(g.Unseen), "%v not seen to leave")
	if g.Requests > 0 {
		phrases = append(phrases, fmt.Sprintf("passed on %v of %s", N(g.RequestsPassed), Count(N(g.Requests), "rate request")))
	}
	return fmt.Sprintf("%s; transit delay %.2f ms on average, %.2f ms at most", Join(phrases), g.Delay.Mean, g.Delay.Max)
}

// RTCP sets the receiver's loss beside that of the capture. It is empty without a report.
func RTCP(s *report.Stream) string {
	r := s.RTCP
	if r == nil {
		return ""
	}
	text := fmt.Sprintf("the receiver reports %d lost", r.Lost)
	if r.LostBefore != 0 || r.LostAfter != 0 {
		text += fmt.Sprintf(" (%d before the capture point, %d after it)", r.LostBefore, r.LostAfter)
	}
	return fmt.Sprintf("%s and %.1f ms of jitter; this capture misses %d", text, r.Jitter, s.Lost)
}

// Advice says what to try with a capture that has no stream. It may end with one of the caller's own
// sentences, on how to see the calls or the packets.
func Advice(r *report.Report, seeCalls, seePackets string) []string {
	in := &r.Input
	countsNone := func(f *report.Finding) bool { return f.Rule == report.NoMedia && f.Cause == report.CauseSender }
	switch {
	case in.Packets == 0:
		return []string{"The capture has no packets. Check the interface and the capture filter, and that a call was up."}
	case in.Signalling > 0 && len(r.Calls) == 0:
		return []string{"There is signalling but no media, and it sets up no call. Capture from before a call is dialled, where its media passes too.", seePackets}
	case slices.ContainsFunc(r.Findings, countsNone):
		return []string{"The sender's own RTCP says that it sent no media, so capturing elsewhere will not find any. See its log and its codec settings.", seeCalls}
	case in.Signalling > 0:
		return []string{
			"There is signalling but no media. The media may take another path: capture where it passes, with a filter that lets all UDP through.",
			seeCalls,
		}
	}
	return []string{
		"Capture while a call is up, with a filter that lets all UDP through. ESP needs --esp-keys; capture inside any other encrypted tunnel.",
		"If this is RTP that was too short or too damaged to recognise, name its format and port, as in --decode-as amr-be@:4000.",
		seePackets,
	}
}
