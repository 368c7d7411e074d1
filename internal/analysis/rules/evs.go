package rules

import (
	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

func isIuEVS(c *media.Context) bool { return c.Params.Format == dissect.IuUPEVS }

// carriesEVS is for the facts that come without a PDU.
func carriesEVS(e *media.Event) bool { return e.Stream.Speech != nil && e.Stream.Speech.EVSPayload() }

// inPrimaryMode reports whether the stream's last frame was a primary one of EVS.
func inPrimaryMode(e *media.Event) bool { return e.Stream.Last.Codec == layers.CodecEVS }

func operatingMode(io bool) string {
	if io {
		return "AMR-WB IO"
	}
	return "primary"
}

func onEVSTerms(e *media.Event) bool { return e.Context.Signalled }

// mispacked reports whether the receiver reads the payload in the other packing. What it holds is then of no account.
func mispacked(e *media.Event) bool {
	if terms := &e.Context.EVS; terms.HeaderFullOnly {
		return !e.Payload.EVS.HeaderFull
	}
	return e.Context.EVS.Agreed && e.Payload.EVS.Collides(int(e.Size))
}

// firstFrame returns the first good frame of the payload that passes a test, or nil.
func firstFrame(e *media.Event, passes func(*dissect.Frame) bool) *dissect.Frame {
	for i := range e.Payload.Frames {
		if f := &e.Payload.Frames[i]; f.Quality == layers.FQCGood && passes(f) && !mispacked(e) {
			return f
		}
	}
	return nil
}

// requireTerms is Require for what SDP agreed on.
func requireTerms(p *rule.Pass, e *media.Event, holds bool, text rule.Text) {
	if holds {
		p.OK()
	} else {
		failTerms(p, e, report.Error, text)
	}
}

// failTerms has the rule hear the next payload too, though that has the same shape.
func failTerms(p *rule.Pass, e *media.Event, severity report.Severity, text rule.Text) {
	if e.At < e.Context.EnforceFrom {
		p.Unsure("signalling had just changed")
	} else {
		p.FailAs(severity, text)
	}
	p.Wake()
}
