package dissect_test

import (
	"os"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/view/audio"
	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// TestEveryFormatIsWhole names the part that a new format lacks.
func TestEveryFormatIsWhole(t *testing.T) {
	for _, f := range append(dissect.Formats(), dissect.ComfortNoise) {
		if f == dissect.Other || f == dissect.IuUPOther { // they have no codec
			continue
		}
		t.Run(f.String(), func(t *testing.T) {
			if parsed, _ := dissect.ParseFormat(f.String()); f.String() == "" || parsed != f && f != dissect.ComfortNoise {
				t.Errorf("format %d has no name of its own", f)
			}
			if f.Encoding() == "" {
				t.Error("no SDP name")
			}
			if pt, fixed := f.AoIPPayloadType(); fixed && pt == 0 && f != dissect.PCMU {
				t.Error("no AoIP payload type, and not noAoIPType either")
			}
			if f.Auxiliary() {
				return // it has no stream of its own
			}
			if f == dissect.OsmuxAMR { // its bearer shows it, and no RTP carries it
				call := synth.Osmux{}.Carry(synth.Leg{Script: "77777777"})
				checkPayload(t, dissect.Params{Format: f}, call.BC[0].Data)
				return
			}
			leg := synth.Leg{Format: f, OneWay: true, Signalling: synth.SIP}
			call, params := synth.New(leg), paramsOf(leg)
			if len(call.AB) == 0 {
				t.Fatal("no sender")
			}
			unrated := params.Codec() == dissect.CSData.Codec() || params.Codec() == dissect.EVS.Codec()
			if c := codec.Of(params.Codec()); len(c.Ie) != max(len(c.Modes.List()), 1) && !unrated {
				t.Errorf("E-model figures %v for modes %v", c.Ie, c.Modes)
			}
			checkPayload(t, params, call.AB[len(call.AB)-1].PayloadBytes())
			if f == dissect.IuUPTransparent {
				return // only RANAP shows it, which synth does not send
			}
			checkStorage(t, call)

			stream := call.AB
			if f == dissect.IuUPEFR { // only a SID tells it from AMR 12.2
				stream = stream.From(stream.SIDs()[0].Slot)
			}
			v := settle(samplesOf(stream), dissect.Hint{PayloadType: stream[0].PayloadType})
			if v.Params != params {
				t.Errorf("no detection: %+v", v)
			}
		})
	}
}

func checkPayload(t *testing.T, params dissect.Params, data []byte) {
	t.Helper()
	var p dissect.Payload
	decode := func() { p.Decode(params, nil, data, len(data)) }
	if allocations := testing.AllocsPerRun(1, decode); allocations > 0 {
		t.Errorf("decoding makes %v allocations", allocations)
	}
	if len(p.Frames) == 0 || p.Frames[0].Codec != params.Codec() {
		t.Errorf("no decoding into frames of %v: %+v", params.Codec(), p.Frames)
	}
	tree, faults, err := inspect.Alone(params.Format.String(), params, data)
	if err != nil || len(faults) > 0 {
		t.Fatalf("its fields have faults %q, error %v", faults, err)
	}
	if !slices.ContainsFunc(tree.Nodes, func(n field.Node) bool { return n.Depth > 0 }) {
		t.Error("no fields")
	}
}

func checkStorage(t *testing.T, call *synth.Capture) {
	t.Helper()
	recorder, err := audio.NewRecorder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer recorder.Close()
	r, err := engine.Run(t.Context(), call.Source(), engine.Options{NewTap: recorder.Taps()})
	if err != nil || len(r.Streams) == 0 {
		t.Fatalf("no stream: %v", err)
	}
	files, err := recorder.Stream(t.Context(), r.Streams[0], audio.Native)
	if err != nil || len(files) != 1 {
		t.Fatalf("no storage file: %v, error %v", files, err)
	}
	const least = 1000 // octets: more than a header and five seconds of NO_DATA
	if data, err := os.ReadFile(files[0].Path); len(data) < least {
		t.Errorf("the storage file has %d octets, error %v", len(data), err)
	}
}
