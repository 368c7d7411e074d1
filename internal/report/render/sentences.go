package render

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"uplens/internal/input/circuit"
	"uplens/internal/report"
	"uplens/internal/report/gate"
	"uplens/internal/report/words"
)

// The sentences that the text and the HTML report share.

const listedFrames = 10

func decimal(x float64, places int) string { return strconv.FormatFloat(x, 'f', places, 64) }

func seconds(s report.Seconds) string {
	if s < 600 {
		return decimal(float64(s), 1) + " s"
	}
	return (time.Duration(s) * time.Second).String()
}

func describeInput(r *report.Report) string {
	in := &r.Input
	text := words.Count(in.Packets, "packet")
	if in.Packets > 0 {
		text += " over " + seconds(in.Duration)
	}
	if in.Start != 0 {
		text += " from " + time.Unix(0, int64(in.Start)).UTC().Format("2006-01-02 15:04:05 UTC")
	}
	text += ", " + words.Count(len(r.Streams), "stream")
	if len(r.Calls) > 0 {
		text += ", " + words.Count(len(r.Calls), "call")
	}
	return text
}

func describeTally(t gate.Tally) string {
	var phrases []string
	if t.Errors > 0 {
		phrases = append(phrases, words.Count(t.Errors, "error"))
	}
	if t.Warnings > 0 {
		phrases = append(phrases, words.Count(t.Warnings, "warning"))
	}
	phrases = words.NonZero(phrases, t.Infos, "%d info")
	phrases = words.NonZero(phrases, t.Waived, "%d waived")
	return words.Join(words.NonZero(phrases, t.InBaseline, "%d in the baseline"))
}

type verdict struct {
	word string
	tone tone
}

var verdicts = map[gate.Verdict]verdict{
	gate.Pass:       {"PASS", good},
	gate.Fail:       {"FAIL", grave},
	gate.NoVoice:    {"NO VOICE", wary},
	gate.Unreadable: {"UNREADABLE", grave},
}

// verdictOf does not call a run unreadable or voiceless when a part of it was checked.
func verdictOf(run *gate.Run) verdict {
	s := run.Summary
	v := verdicts[s.Verdict]
	if s.Streams > 0 && (s.Verdict == gate.Unreadable || s.Verdict == gate.NoVoice) {
		v.word = "INCOMPLETE"
	}
	return v
}

// Verdict is the last line of the text report.
func Verdict(run *gate.Run) string {
	return verdictOf(run).word + ": " + describeRun(run)
}

// describeNoVoice allows for the findings that need no stream, such as those on a call.
func describeNoVoice(t gate.Tally) string {
	if found := describeTally(t); found != "" {
		return found + ", and no RTP stream was found"
	}
	return "no RTP stream was found, so nothing was checked"
}

func describeRun(run *gate.Run) string {
	s := run.Summary
	text := cmp.Or(describeTally(s.Tally), "no findings") + " in " + words.Count(s.Streams, "stream")
	if s.Streams == 0 {
		text = describeNoVoice(s.Tally)
	}
	if n := undecoded(run); n > 0 {
		text += fmt.Sprintf("; the payload of %d was not checked", n)
	}
	if run.Batch {
		inputs := map[gate.Verdict]int{}
		for _, res := range run.Results {
			inputs[res.Tally.Verdict]++
		}
		phrases := words.NonZero(nil, inputs[gate.Pass], "%d passed")
		phrases = words.NonZero(phrases, inputs[gate.Fail], "%d failed")
		phrases = words.NonZero(phrases, inputs[gate.NoVoice], "%d without voice")
		phrases = words.NonZero(phrases, inputs[gate.Unreadable], "%d unreadable")
		if len(phrases) > 0 {
			text += "; of " + words.Count(len(run.Results), "input") + ", " + words.Join(phrases)
		}
	}
	if s.Verdict == gate.Pass && s.Errors+s.Warnings > 0 {
		text += fmt.Sprintf(" (--fail-on %s)", s.FailOn)
	}
	return text
}

// undecoded counts the streams whose payload, or a part of it, is in no known format.
func undecoded(run *gate.Run) (n int) {
	for _, res := range run.Results {
		for _, s := range res.Report.Streams {
			if s.Undecoded() {
				n++
			}
		}
	}
	return n
}

func describeStream(s *report.Stream) string {
	text := fmt.Sprintf("stream %d", s.ID)
	if s.Circuit != nil {
		text += fmt.Sprint(", circuit ", *s.Circuit)
	}
	if s.SSRC != nil {
		text += ", SSRC " + s.SSRC.String()
	}
	text += fmt.Sprintf(", %v on %v", s.Carries(), s.Profile)
	if s.Call != nil {
		text += fmt.Sprintf(", call %d", *s.Call)
	}
	return text
}

func describeEnds(names report.Names, s *report.Stream) string {
	return names.End(s.Src) + " to " + names.End(s.Dst)
}

// describeSender names the party at fault and the stream. The stream may be nil.
func describeSender(names report.Names, f *report.Finding, s *report.Stream) string {
	switch {
	case s == nil && f.Sender.IsValid():
		return names.End(f.Sender)
	case s == nil:
		return ""
	case !f.Sender.IsValid() || f.Sender == s.Src:
		return fmt.Sprintf("%s (%s)", describeEnds(names, s), describeStream(s))
	}
	return fmt.Sprintf("%s (seen on %s, %s)", names.End(f.Sender), describeEnds(names, s), describeStream(s))
}

func describeCount(f *report.Finding) string {
	switch n := min(len(f.Frames), listedFrames); {
	case n == 0:
		return words.Number(f.Count)
	case f.Count == 1:
		return fmt.Sprintf("1, at frame %d", f.Frames[0])
	case uint64(n) < f.Count:
		return fmt.Sprintf("%d, first at %s %s", f.Count, words.Plural("frame", n), words.Join(f.Frames[:n]))
	default:
		return fmt.Sprintf("%d, at frames %s", f.Count, words.Join(f.Frames[:n]))
	}
}

func describeGateway(r *report.Report, g *report.Gateway) string {
	leg := func(id report.StreamID) string {
		if s := r.Stream(id); s != nil {
			return fmt.Sprintf("stream %d (%v)", id, s.Carries())
		}
		return fmt.Sprintf("stream %d", id)
	}
	return fmt.Sprintf("%v, %s to %s: %s", r.Names.Host(g.Host), leg(g.In), leg(g.Out), words.Gateway[uint64](g))
}

func describeReaction(s *report.Stream) string {
	if s.Reaction == 0 {
		return ""
	}
	return fmt.Sprintf("sent barred modes for up to %.0f ms after a CMR or a Rate Control", s.Reaction)
}

func describeWaiver(w gate.UnusedWaiver) string {
	text := fmt.Sprintf("%s:%d: %s", w.File, w.Line, w.Rule)
	if w.Selector != "" {
		text += " from " + w.Selector
	}
	if w.Expired != "" {
		text += ", expired after " + w.Expired
	}
	return text + " (" + w.Reason + ")"
}

func describeFault(f gate.Fault) string {
	switch {
	case f.Sender.IsValid():
		return fmt.Sprintf("%s from %v", f.Rule, circuit.Host(f.Sender))
	case f.Expected != "":
		return fmt.Sprintf("%s: %s", f.Rule, f.Expected)
	}
	return string(f.Rule)
}
