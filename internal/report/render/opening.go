package render

import (
	"fmt"
	"math"
	"net/netip"

	"uplens/internal/report"
	"uplens/internal/report/diagnosis"
	"uplens/internal/report/words"
)

// opening is what a report starts with: what the listeners of the worst calls heard.
type opening struct {
	calls []*openingCall
	// tally sums up all the calls, where some are left out.
	tally string
}

type openingCall struct {
	*diagnosis.Conversation
	names report.Names
	title string
	alike int // calls that are left out because they have the same cause
}

var hearingTones = map[diagnosis.Hearing]tone{diagnosis.Silent: grave, diagnosis.Damaged: wary, diagnosis.Unknown: mild, diagnosis.Clear: good, diagnosis.Shut: mild}

func harmed(c *diagnosis.Conversation) bool {
	return c.Hearing == diagnosis.Silent || c.Hearing == diagnosis.Damaged
}

// openingOf takes all the calls if there are few enough. Otherwise it takes the worst call of each cause, so that one
// node's fault does not hide another's, and no healthy call.
func openingOf(r *report.Report, most int) (o opening) {
	type cause struct {
		rule report.RuleID
		node netip.Addr
	}
	all, shown := diagnosis.Conversations(r), map[cause]*openingCall{}
	for _, c := range all {
		var key cause
		if f := worstOf(c); f != nil {
			key = cause{f.Rule, f.Node()}
		}
		switch crowded := len(all) > most; {
		case crowded && shown[key] != nil:
			shown[key].alike++
		case !crowded || key != cause{} && len(o.calls) < most:
			shown[key] = &openingCall{Conversation: c, names: r.Names, title: describeConversation(r, c)}
			o.calls = append(o.calls, shown[key])
		}
	}
	if len(o.calls) < len(all) {
		o.tally = describeHearings(r)
	}
	return o
}

// worstOf returns the finding that is heard in a call, or else one that some receivers fail on, or nil.
func worstOf(c *diagnosis.Conversation) *report.Finding {
	for _, p := range c.Paths {
		if f := diagnosis.Lead(p); f != nil {
			return f
		}
	}
	if p := c.Paths[0]; p.Impact == report.Risk {
		return p.Findings[0]
	}
	return nil
}

func describeConversation(r *report.Report, c *diagnosis.Conversation) string {
	start := words.TimeOfDay(r.Input.TimeAt(c.Start))
	switch {
	case c.Call == nil:
		return "Media without signalling, from " + start
	case c.Call.Name == "":
		return fmt.Sprintf("Call %d, from %s", c.Call.ID, start)
	}
	return fmt.Sprintf("Call %d (%s), from %s", c.Call.ID, shorten(c.Call.Name, 60), start)
}

func (c *openingCall) sentences() []string {
	return append(each(c.Paths, func(p *report.Path) string { return p.Summary }), c.notes()...)
}

func (c *openingCall) notes() (notes []string) {
	if hops := c.Paths[0].Hops; len(c.Paths) == 1 && hops[len(hops)-1].Dst.IsValid() {
		notes = append(notes, "The other direction: cannot tell, since no speech in the capture is known to be it.")
	}
	if c.alike > 0 {
		f := worstOf(c.Conversation)
		notes = append(notes, fmt.Sprintf("%s from %v is also the worst fault of %s.", f.Rule, c.names.Host(f.Node()), words.Count(c.alike, "more call")))
	}
	return notes
}

// describeHearings gives "Of 24 directions, 3 damaged, 21 clear (MOS 4.1 to 4.3)."
func describeHearings(r *report.Report) string {
	counts, low, high := map[diagnosis.Hearing]int{}, math.Inf(1), 0.0
	for _, p := range r.Paths {
		hearing := diagnosis.HearingOf(r, p)
		counts[hearing]++
		if hearing == diagnosis.Clear && p.MOS != nil {
			low, high = min(low, *p.MOS), max(high, *p.MOS)
		}
	}
	var phrases []string
	for _, hearing := range diagnosis.Hearings {
		phrases = words.NonZero(phrases, counts[hearing], "%d "+string(hearing))
	}
	text := "Of " + words.Count(len(r.Paths), "direction") + ": " + words.Join(phrases)
	switch {
	case high == 0:
		return text + "."
	case decimal(low, 1) == decimal(high, 1):
		return fmt.Sprintf("%s with MOS %.1f.", text, low)
	}
	return fmt.Sprintf("%s with MOS %.1f to %.1f.", text, low, high)
}
