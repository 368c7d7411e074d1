package rules

import (
	"slices"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
)

var muxHeaderSize = &rule.Rule{
	Info: rule.Info{
		ID: "mux.header-size", Severity: report.Error, Cause: report.CauseSender, Impact: report.Silence,
		Clause: "TS 48.103 §5.5.2.2",
		Title:  "A compressed header lacks the marker and the payload type",
		Checks: "On aoip, fires once a stream when three compressed PDUs in a row hold no speech after a header of 4 octets, and " +
			"one frame after a header of 3.",
		Heard:  "Silence or noise from the moment that compression starts.",
		Usual:  "A gateway that uses the compressed header of Nb on the A interface.",
		Fields: []string{"nb_rtpmux.length"},
	},
	Needs: rule.RTP,
	// The receiver takes the payload's first octet for the marker and the payload type.
	Causes: []report.RuleID{
		"rtp.payload-type", "rtp.marker-unexpected", "rtp.packet-time", "call.format-mismatch", "csdata.length",
		"amr.length", "amr.frame-type", "amr.padding", "amr.cmr-invalid", "gsm.length", "gsm.signature", "gsm.hr-format",
	},
	On: media.Facts{media.DefectPayload}, Until: media.Facts{media.Multiplexed},
	Check: func(p *rule.Pass, e *media.Event) {
		const enough = 3
		speech, run := e.Stream.Speech, rule.Recall[shortHeaders](p)
		// What is misread may pass for a format of another profile.
		onAoIP := e.Context.AoIP() || speech != nil && speech.AoIP()
		switch {
		case p.Spent() || !onAoIP:
			p.Skip()
		case e.Carriage != media.MuxCompressed || holdsAoIPPayload(e):
			p.OK()
			run.end()
		case run != nil && run.last == e.Place: // both facts of one PDU
		case !followsThreeOctets(e):
			p.Wake()
			run.end()
		default:
			p.Wake()
			run = rule.Memory[shortHeaders](p)
			run.add(e.Place)
			if run.count == enough && p.Once() {
				p.Record(rule.Breach{Place: run.first},
					rule.Says("a compressed header of 4 octets, with the marker and the payload type", "one of 3 octets, as on Nb"))
			}
		}
	},
}

// compressedSpeech lists the formats of TS 26.102 §10.2 to §10.6.
var compressedSpeech = []dissect.Format{dissect.AMRBE, dissect.AMRWBBE, dissect.GSMEFR, dissect.GSMFR, dissect.GSMHR}

// shortHeaders is a run of PDUs whose speech begins after three octets.
type shortHeaders struct {
	first, last media.Place
	count       int
}

func (r *shortHeaders) add(at media.Place) {
	if r.count == 0 {
		r.first = at
	}
	r.last = at
	r.count++
}

func (r *shortHeaders) end() {
	if r != nil {
		r.count = 0
	}
}

// holdsAoIPPayload reports whether the PDU can be read after four octets. Formats that any octets fit need their payload type too.
func holdsAoIPPayload(e *media.Event) bool {
	format := e.Context.Params.Format
	fixed, hasFixed := format.AoIPPayloadType()
	return !e.Payload.Unreadable && (hasFixed && e.Type == fixed || slices.Contains(compressedSpeech, format))
}

// followsThreeOctets puts what was read as the marker and the payload type before the payload, and reports whether that makes a frame.
func followsThreeOctets(e *media.Event) bool {
	first := e.Type
	if e.Marker {
		first |= 0x80
	}
	var whole dissect.Payload
	data, size := append([]byte{first}, e.Data...), int(e.Size)+1
	holds := func(format dissect.Format) bool {
		whole.Decode(dissect.Params{Format: format}, nil, data, size)
		return whole.Defects == 0 && len(whole.Frames) == 1
	}
	return size == media.BlockOctets || slices.ContainsFunc(compressedSpeech, holds)
}
