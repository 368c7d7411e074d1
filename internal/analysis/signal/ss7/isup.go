package ss7

import (
	"strings"

	"uplens/internal/analysis/signal/trace"
)

// ParseISUP reads the numbers of an IAM or the cause of a REL, from the message type on. ISUP (Q.763) and
// BICC (Q.1902.3) have the same form from there.
func ParseISUP(p []byte, sink *trace.Sink) (x Parties) {
	const (
		iam, rel = 0x01, 0x0c
		// Where the pointers are. ANSI's IAM has these two in the same places.
		iamCalled, iamOptions, relCause = 6, 7, 1
		callingParameter                = 0x0a
	)
	switch {
	case len(p) > iamOptions && p[0] == iam:
		called, _, _ := lengthValue(pointedTo(p, iamCalled))
		x.Called = isupNumber(called, "isup.called", sink)
		for rest := pointedTo(p, iamOptions); len(rest) > 0 && rest[0] != 0; {
			value, next, _ := lengthValue(rest[1:])
			if rest[0] == callingParameter {
				x.Calling = isupNumber(value, "isup.calling", sink)
			}
			rest = next
		}
	case len(p) > relCause && p[0] == rel:
		cause, _, _ := lengthValue(pointedTo(p, relCause))
		x.Cause = q850Cause(cause, "isup.cause_indicator", sink)
	}
	return x
}

// pointedTo returns the message from where one of its pointers leads; nil for a pointer of 0.
func pointedTo(p []byte, pointer int) []byte {
	if p[pointer] == 0 {
		return nil
	}
	return p[min(pointer+int(p[pointer]), len(p)):]
}

// isupNumber reads a called or calling party number (Q.763 §3.9, §3.10), without its end-of-pulsing signal.
func isupNumber(p []byte, name trace.Name, sink *trace.Sink) string {
	const international = 4
	if len(p) < 3 {
		return ""
	}
	octets, odd := p[2:], int(p[0]>>7)
	signals := digits(octets, 0, 2*len(octets)-odd, "0123456789ABCDEF")
	sink.Digits(name, octets, signals)
	number, _, _ := strings.Cut(signals, "F")
	if number != "" && p[0]&0x7f == international {
		return "+" + number
	}
	return number
}

// ISUPNames holds the common message types of Q.763 table 4.
var ISUPNames = map[int64]string{1: "IAM", 2: "SAM", 6: "ACM", 7: "CON", 9: "ANM", 12: "REL", 16: "RLC", 44: "CPG", 65: "APM"}

// ReportISUP gives the fields of a message from its type on.
func ReportISUP(p []byte, sink *trace.Sink) {
	if len(p) == 0 {
		return
	}
	sink.Uint("isup.message_type", p, 0, 8)
	sink.Octets(trace.Undecoded, p[1:])
	ParseISUP(p, sink)
}
