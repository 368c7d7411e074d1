package audio_test

import (
	"bytes"
	"os"
	"testing"

	"uplens/dissect"
	"uplens/internal/analysis/engine"
	"uplens/internal/dev/synth"
	"uplens/internal/input/capture"
	"uplens/internal/view/audio"
)

func storedEVS(t *testing.T, src capture.Source) []byte {
	t.Helper()
	recorder, err := audio.NewRecorder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer recorder.Close()
	r, err := engine.Run(t.Context(), src, engine.Options{NewTap: recorder.Taps()})
	if err != nil {
		t.Fatal(err)
	}
	files, err := recorder.Stream(t.Context(), r.Streams[0], audio.Native)
	if err != nil || len(files) != 1 {
		t.Fatalf("files %v, error %v", files, err)
	}
	data, err := os.ReadFile(files[0].Path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAnEVSFileTellsALossFromAPause(t *testing.T) {
	for io, toc := range map[bool]struct{ speech, sid, lost, none byte }{false: {0x02, 0x0c, 0x0e, 0x0f}, true: {0x32, 0x39, 0x3e, 0x3f}} {
		c := synth.New(synth.Leg{Format: dissect.EVS, EVS: synth.EVS{IO: io}, Script: "2222222222U.......U..2222", OneWay: true, Signalling: synth.SIP})
		c.AB.At(5).Lost, c.AB.At(18).Lost = true, true
		want := []byte("#!EVS_MC1.0\n\x00\x00\x00\x01")
		for slot := range 25 {
			switch {
			case slot == 5:
				want = append(want, toc.lost)
			case slot == 10:
				want = c.AB.At(slot).EVS.Frames[0].Bits.AppendTo(append(want, toc.sid))
			case slot > 10 && slot < 21:
				want = append(want, toc.none)
			default:
				want = c.AB.At(slot).EVS.Frames[0].Bits.AppendTo(append(want, toc.speech))
			}
		}
		if got := storedEVS(t, c.Source()); !bytes.Equal(got, want) {
			t.Errorf("IO %v:\n%x, want\n%x", io, got, want)
		}
	}
}
