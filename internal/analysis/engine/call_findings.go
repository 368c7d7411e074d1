package engine

import (
	"net/netip"
	"slices"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/route"
	"uplens/internal/input/capture"
	"uplens/internal/report"
)

// maxCulprits is how many senders of one call have findings of their own. Those of any more count with the last.
const maxCulprits = 16

// culprit takes the facts that one sender causes in a call, and that belong to no stream.
type culprit struct {
	sender netip.AddrPort
	facts  *media.Stream
}

// raiseOnCall raises a fact, whose details fill sets, against a sender.
func (e *Engine) raiseOnCall(c *call, sender netip.AddrPort, at media.Place, fact media.Fact, fill func(*media.Event)) {
	i := slices.IndexFunc(c.culprits, func(s culprit) bool { return s.sender == sender })
	if i < 0 {
		if len(c.culprits) < maxCulprits {
			c.culprits = append(c.culprits, culprit{sender, &media.Stream{Leg: e.capture.Leg, Observer: e.newJudge()}})
		}
		i = len(c.culprits) - 1
	}
	event := c.culprits[i].facts.At(at)
	fill(event)
	event.Raise(fact)
	judge := judgeOf(c.culprits[i].facts)
	for _, b := range judge.Unheard {
		o := b.Occurrence(sender, nil)
		o.Time, o.Call = e.counts.Epoch+capture.Time(b.At), c.id
		e.tell(o, nil)
	}
	judge.Unheard = nil
}

// readMessage takes a message into its call, and raises the flaws of its SDP and the RABs that it asks for.
func (e *Engine) readMessage(m *route.Message) {
	c := e.calls.read(m)
	for i := range m.SpeechRABs {
		e.raiseOnCall(c, m.Src, media.Place{Frame: m.Frame, At: m.At}, media.RABRequested, func(event *media.Event) { event.RAB = &m.SpeechRABs[i] })
	}
	for _, flaw := range m.Flaws {
		fact := media.FlawedFormat
		if flaw.OfAnswer() {
			fact = media.FlawedAnswer
		}
		e.raiseOnCall(c, flaw.Author, media.Place{Frame: m.Frame, At: m.At}, fact, func(event *media.Event) {
			event.SDP = &media.SDPFlaw{Flaw: flaw, Label: m.Label, Src: m.Src}
		})
	}
}

// callFindings returns those of a call that the snapshot has numbered.
func (e *Engine) callFindings(c *call) (findings []*report.Finding) {
	for _, s := range c.culprits {
		findings = append(findings, e.findings(judgeOf(s.facts), nil, nil)...)
	}
	for _, f := range findings {
		f.OfCall = new(c.number)
	}
	return findings
}
