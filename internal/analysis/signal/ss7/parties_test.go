package ss7

import (
	"strings"
	"testing"

	"uplens/internal/analysis/signal/trace"
)

func fuzzParties(f *testing.F, parse func([]byte, *trace.Sink) Parties, vectors ...string) {
	seed(f, vectors...)
	f.Fuzz(func(t *testing.T, p []byte) {
		sink := &trace.Sink{Payload: p}
		x := parse(p, sink)
		if x != parse(p, nil) || len(x.IMSI) > 15 || strings.Trim(x.Calling+x.Called+x.IMSI, "+0123456789*#abcABCDE") != "" {
			t.Fatalf("%+v", x)
		}
		if x.Cause.EndsCall() && x.Cause.String() == "" {
			t.Fatalf("%+v has no words", x.Cause)
		}
		for _, field := range sink.Fields {
			if field.Start+field.Len > len(p) {
				t.Fatalf("%+v lies outside the message", field)
			}
		}
	})
}

func FuzzParties(f *testing.F) {
	fuzzParties(f, ParseParties, "01000e03450401a05e07913130550501f7", "010005832502e091", "000b2f08082926241032547698",
		"0015570503020001170d0627010357588605f40000002a", "000f4010000001001740095062420221436587f9", "000100080000010004400122")
}

func FuzzISUP(f *testing.F) {
	fuzzParties(f, ParseISUP, "010020010a00020a0804103130550501f70a070313205255107000", "0c02000283aa")
}
