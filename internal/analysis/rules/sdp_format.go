package rules

import (
	"fmt"

	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/analysis/signal"
	"uplens/internal/report"
)

var sdpFormat = &rule.Rule{
	Info: rule.Info{
		ID: "sdp.format", Severity: report.Error, Cause: report.CauseSender, Impact: report.Risk,
		Clause: "RFC 2198 §5, RFC 4867 §8.1, §8.3",
		Title:  "An SDP has format parameters that cannot hold",
		Checks: "In SIP, fires on redundancy of itself or of a type that the m= line lacks, and on AMR with a mode that the codec lacks, " +
			"with another clock rate than the codec's, or with octet-align=0 beside an option that implies octet-align=1. It is held " +
			"against the first node that wrote it.",
		Heard: "Nothing, if the format goes unused. Otherwise silence, where the receiver cannot tell what the packets hold.",
		Usual: "A node that renumbers or removes payload types and leaves their fmtp lines, or one template for both AMR codecs.",
	},
	On: media.Facts{media.FlawedFormat},
	Check: func(p *rule.Pass, e *media.Event) {
		if e.SDP.Kind != signal.EVSParameter {
			failFormat(p, e)
		}
	},
}

func failFormat(p *rule.Pass, e *media.Event) {
	p.Record(rule.Breach{Sender: e.SDP.Author}, func() (string, string) {
		expected, seen := describeFormatFlaw(&e.SDP.Flaw)
		return expected, fmt.Sprintf("payload type %d with %s%s", e.SDP.Type, seen, inMessage(e.SDP))
	})
}

func describeFormatFlaw(f *signal.Flaw) (expected, seen string) {
	switch f.Kind {
	case signal.UnlistedBlock:
		return "redundancy of types that the m= line lists", "blocks of the unlisted type " + f.Written
	case signal.NestedBlock:
		return "redundancy of another type", "blocks of its own type"
	case signal.UnknownMode:
		return "modes among " + f.Due, f.Written
	case signal.UnalignedOption:
		return "octet-align=1 wherever " + f.Written + " is used", "octet-align=0 and " + f.Written
	}
	return f.Due, f.Written
}
