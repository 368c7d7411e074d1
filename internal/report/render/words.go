package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"uplens/internal/report"
	"uplens/internal/report/gate"
)

// The sentences that the text and the HTML report share.

const listedFrames = 10

type integer interface{ ~int | ~int64 | ~uint64 }

func number[T integer](n T) string { return strconv.FormatInt(int64(n), 10) }

func decimal(x float64, places int) string { return strconv.FormatFloat(x, 'f', places, 64) }

func count[T integer](n T, noun string) string { return number(n) + " " + pluralOf(noun, n) }

// listOf joins the first of the items, and counts the rest.
func listOf[T any](items []T, most int) string {
	words := make([]string, min(len(items), most))
	for i := range words {
		words[i] = fmt.Sprint(items[i])
	}
	text := strings.Join(words, ", ")
	if len(items) > most {
		text += fmt.Sprintf(" and %d more", len(items)-most)
	}
	return text
}

func join[T any](items []T) string { return listOf(items, len(items)) }

// byCount lists a map as "12 of this, 3 of that", the most first.
func byCount(counts map[string]uint64, form string) []string {
	keys := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	for i, key := range keys {
		keys[i] = fmt.Sprintf(form, counts[key], key)
	}
	return keys
}

// nonZero adds a phrase for a count that is not zero.
func nonZero[T integer](phrases []string, n T, form string) []string {
	if n == 0 {
		return phrases
	}
	return append(phrases, fmt.Sprintf(form, n))
}

func seconds(s report.Seconds) string {
	if s < 600 {
		return decimal(float64(s), 1) + " s"
	}
	return (time.Duration(s) * time.Second).String()
}

func describeInput(r *report.Report) string {
	in := &r.Input
	text := count(in.Packets, "packet")
	if in.Packets > 0 {
		text += " over " + seconds(in.Duration)
	}
	if in.Start != 0 {
		text += " from " + time.Unix(0, int64(in.Start)).UTC().Format("2006-01-02 15:04:05 UTC")
	}
	text += ", " + count(len(r.Streams), "stream")
	if len(r.Calls) > 0 {
		text += ", " + count(len(r.Calls), "call")
	}
	return text
}

func describeTally(t gate.Tally) string {
	var phrases []string
	if t.Errors > 0 {
		phrases = append(phrases, count(t.Errors, "error"))
	}
	if t.Warnings > 0 {
		phrases = append(phrases, count(t.Warnings, "warning"))
	}
	phrases = nonZero(phrases, t.Infos, "%d info")
	phrases = nonZero(phrases, t.Waived, "%d waived")
	return join(nonZero(phrases, t.InBaseline, "%d in the baseline"))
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

func describeRun(run *gate.Run) string {
	s := run.Summary
	text := cmp.Or(describeTally(s.Tally), "no findings") + " in " + count(s.Streams, "stream")
	if s.Streams == 0 {
		text = "no RTP stream was found, so nothing was checked"
	}
	if run.Batch {
		inputs := map[gate.Verdict]int{}
		for _, res := range run.Results {
			inputs[res.Tally.Verdict]++
		}
		phrases := nonZero(nil, inputs[gate.Pass], "%d passed")
		phrases = nonZero(phrases, inputs[gate.Fail], "%d failed")
		phrases = nonZero(phrases, inputs[gate.NoVoice], "%d without voice")
		phrases = nonZero(phrases, inputs[gate.Unreadable], "%d unreadable")
		if len(phrases) > 0 {
			text += "; of " + count(len(run.Results), "input") + ", " + join(phrases)
		}
	}
	if s.Verdict == gate.Pass && s.Errors+s.Warnings > 0 {
		text += fmt.Sprintf(" (--fail-on %s)", s.FailOn)
	}
	return text
}

func describeStream(s *report.Stream) string {
	text := fmt.Sprintf("stream %d", s.ID)
	if s.SSRC != nil {
		text += ", SSRC " + s.SSRC.String()
	}
	text += fmt.Sprintf(", %v on %v", s.Format, s.Profile)
	if s.Call != nil {
		text += fmt.Sprintf(", call %d", *s.Call)
	}
	return text
}

// describeSender names the party at fault and the stream. The stream may be nil.
func describeSender(f *report.Finding, s *report.Stream) string {
	switch {
	case s == nil && f.Sender.IsValid():
		return f.Sender.String()
	case s == nil:
		return ""
	case !f.Sender.IsValid() || f.Sender == s.Src:
		return fmt.Sprintf("%v to %v (%s)", s.Src, s.Dst, describeStream(s))
	}
	return fmt.Sprintf("%v (seen on %v to %v, %s)", f.Sender, s.Src, s.Dst, describeStream(s))
}

func describeCount(f *report.Finding) string {
	switch n := min(len(f.Frames), listedFrames); {
	case n == 0:
		return number(f.Count)
	case f.Count == 1:
		return fmt.Sprintf("1, at frame %d", f.Frames[0])
	case uint64(n) < f.Count:
		return fmt.Sprintf("%d, first at %s %s", f.Count, pluralOf("frame", n), join(f.Frames[:n]))
	default:
		return fmt.Sprintf("%d, at frames %s", f.Count, join(f.Frames[:n]))
	}
}

func pluralOf[T integer](noun string, n T) string {
	if n != 1 {
		return noun + "s"
	}
	return noun
}

func describeGateway(r *report.Report, g *report.Gateway) string {
	leg := func(id report.StreamID) string {
		if s := r.Stream(id); s != nil {
			return fmt.Sprintf("stream %d (%v)", id, s.Format)
		}
		return fmt.Sprintf("stream %d", id)
	}
	text := fmt.Sprintf("%v, %s to %s: ", g.Host, leg(g.In), leg(g.Out))
	if g.Transcodes {
		return text + "transcodes, so its frames cannot be compared"
	}
	phrases := nonZero(nil, g.MarkedBad, "marked %d good frames bad")
	phrases = nonZero(phrases, g.Remarked-min(g.MarkedBad, g.Remarked), "mapped the quality of %d frames wrongly")
	phrases = nonZero(phrases, g.Dropped, "dropped %d of "+number(g.Frames))
	phrases = nonZero(phrases, g.Altered, "altered %d of "+number(g.Frames))
	phrases = nonZero(phrases, g.Inserted, "inserted %d")
	if len(phrases) == 0 {
		phrases = append(phrases, fmt.Sprintf("forwarded %d of %d frames intact", g.Forwarded, g.Frames))
	}
	if g.Requests > 0 {
		phrases = append(phrases, fmt.Sprintf("passed on %d of %s", g.RequestsPassed, count(g.Requests, "rate request")))
	}
	return fmt.Sprintf("%s%s; transit delay %.2f ms on average, %.2f ms at most", text, join(phrases), g.Delay.Mean, g.Delay.Max)
}

func describeRTCP(s *report.Stream) string {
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

func describeReaction(s *report.Stream) string {
	if s.Reaction == 0 {
		return ""
	}
	return fmt.Sprintf("sent barred modes for up to %.0f ms after a CMR or a Rate Control", s.Reaction)
}

func describeFrames(s *report.Stream) string {
	f := s.Frames
	phrases := nonZero(nil, f.Speech, "%d speech")
	if s.Talkspurts > 0 && f.Speech > 0 {
		phrases[0] += " in " + count(s.Talkspurts, "talkspurt")
	}
	phrases = nonZero(phrases, f.Data, "%d data")
	phrases = nonZero(phrases, f.SID, "%d SID")
	phrases = nonZero(phrases, f.NoData, "%d NO_DATA")
	phrases = nonZero(phrases, f.Bad, "%d bad")
	phrases = nonZero(phrases, f.Recovered, "%d recovered by redundancy")
	return join(nonZero(phrases, f.Unreadable, "%d unreadable"))
}

func describeWaiver(w gate.UnusedWaiver) string {
	text := fmt.Sprintf("%s:%d: %s", w.File, w.Line, w.Rule)
	if w.Selector != "" {
		text += " from " + w.Selector
	}
	return text + " (" + w.Reason + ")"
}

func describeFault(f gate.Fault) string {
	switch {
	case f.Sender.IsValid():
		return fmt.Sprintf("%s from %v", f.Rule, f.Sender)
	case f.Expected != "":
		return fmt.Sprintf("%s: %s", f.Rule, f.Expected)
	}
	return string(f.Rule)
}
