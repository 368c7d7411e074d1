package rules

import (
	"fmt"
	"strconv"
	"time"

	"uplens/dissect"
	"uplens/internal/analysis/media"
	"uplens/internal/analysis/rule"
	"uplens/internal/report"
	"uplens/layers"
)

func errorIf(binding bool) report.Severity {
	if binding {
		return report.Error
	}
	return report.Warning
}

func warningIf(senders bool) report.Severity {
	if senders {
		return report.Warning
	}
	return report.Info
}

// byRTCPSender blames the end that sent RTCP, which may have no stream of its own.
func byRTCPSender(e *media.Event) rule.Breach { return rule.Breach{Sender: e.Stream.Leg.Ends[e.From]} }

func hasDefect(e *media.Event, d media.Defect) bool {
	return e.Fact == media.DefectPayload && e.Defect == d
}

// checkDefect fails on one defect, and passes on any payload that could be read.
func checkDefect(p *rule.Pass, e *media.Event, d media.Defect, text rule.Text) {
	if hasDefect(e, d) {
		p.Fail(text)
	} else if !e.Payload.Unreadable {
		p.OK()
	}
}

// checkTailDefect is checkDefect for one that the snap length may hide.
func checkTailDefect(p *rule.Pass, e *media.Event, d media.Defect, text rule.Text) {
	if e.Payload.Snapped && !e.Payload.Unreadable {
		p.Unsure(media.WhySnapped)
	}
	if !e.Payload.Snapped || hasDefect(e, d) {
		checkDefect(p, e, d, text)
	}
}

// millis writes a duration in milliseconds, without a needless fraction.
func millis(d time.Duration) string {
	if d >= 100*time.Millisecond {
		d = d.Round(time.Millisecond)
	}
	return strconv.FormatFloat(float64(d.Round(time.Microsecond))/float64(time.Millisecond), 'f', -1, 64) + " ms"
}

// describeMark names a frame's quality as its framing writes it.
func describeMark(params dissect.Params, q layers.FQC) string {
	switch {
	case params.Format.IuFramed():
		return fmt.Sprintf("FQC %d (%v)", uint8(q), q)
	case q == layers.FQCGood:
		return "Q = 1"
	}
	return "Q = 0"
}

func describeQuality(params dissect.Params, q layers.FQC) string {
	if q == layers.FQCReserved {
		return "the reserved FQC 3"
	}
	return describeMark(params, q)
}
