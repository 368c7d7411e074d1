package synth_test

//go:generate go test -run TestSamplesAreCurrent -update

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

var update = flag.Bool("update", false, "write the generated samples")

const samplesDir = "../../../samples"

// samples builds each generated sample, and returns the packets that show its planted faults.
var samples = map[string]func() (*synth.Capture, synth.Packets){
	"aoip-mux.pcap": func() (*synth.Capture, synth.Packets) {
		var calls []*synth.Capture
		for i, f := range []dissect.Format{dissect.AMRBE, dissect.AMRWBBE, dissect.GSMEFR} {
			calls = append(calls, synth.New(synth.Leg{Format: f, Index: i, Mux: layers.MuxCompressed, RTCP: true}))
		}
		unmarked, reserved := calls[0].AB.Onsets()[1], calls[2].BA.Speech()[70]
		unmarked.Marker, reserved.Mux.R = false, true
		return synth.Join(calls...), synth.Packets{unmarked, reserved}
	},
	"nb-mux.pcap": func() (*synth.Capture, synth.Packets) {
		amr := synth.New(synth.Leg{Format: dissect.IuUPAMR, Mux: layers.MuxCompressed, Requests: []synth.Request{{At: 100, Mode: 2}}})
		fr := synth.New(synth.Leg{Format: dissect.IuUPFR, Mux: layers.MuxCompressed, Index: 1})
		damaged, undefined := amr.AB.Speech()[20], fr.BA.Speech()[90]
		damaged.EditPayload, undefined.IuUP.RFCI = synth.Flip(synth.PayloadCRCBit), 9
		return synth.Join(amr, fr), synth.Packets{damaged, undefined}
	},
	"aoip-hr.pcap": func() (*synth.Capture, synth.Packets) {
		c := synth.New(synth.Leg{Format: dissect.GSMHR})
		mislabelled, lost := c.AB.SIDs()[0], c.BA.Onsets()[1].Slot+10
		mislabelled.GSM.Frames[0].Type, c.BA.At(lost).Lost = layers.HRSpeech, true
		return c, synth.Packets{mislabelled, c.BA.At(lost + 1)}
	},
	"aoip-csdata-red.pcap": func() (*synth.Capture, synth.Packets) {
		c := synth.New(synth.Leg{Format: dissect.RED, Slots: 100})
		c.AB[30].RED.Blocks[0].Data[0] ^= 1
		c.BA[60].Lost = true
		return c, synth.Packets{c.AB[30], c.BA[61]}
	},
	"sip-amr.pcap": func() (*synth.Capture, synth.Packets) {
		script := synth.Talk(2, 40) + "ddddd" + synth.Talk(2, 15) + synth.Talk(4, 20) + synth.Pause(40) +
			synth.Talk(4, 20) + synth.Talk(7, 30) + synth.Talk(0, 30) + synth.Pause(30) + synth.Talk(0, 20)
		c := synth.New(synth.Leg{Format: dissect.AMROA, Signalling: synth.SIP, RTCP: true, Script: script})
		c.AB.At(230).Marker = false
		return c, synth.Packets{c.AB.At(170), c.AB.At(230)}
	},
}

func TestSamplesAreCurrent(t *testing.T) {
	readme, err := os.ReadFile(filepath.Join(samplesDir, "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	for name, build := range samples {
		c, faults := build()
		path := filepath.Join(samplesDir, name)
		if *update {
			if err := os.WriteFile(path, c.Pcap(), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if stored, err := os.ReadFile(path); err != nil || !bytes.Equal(stored, c.Pcap()) {
			t.Errorf("%s is out of date: run go generate ./internal/dev/synth", name)
		}
		var want []string
		for _, number := range c.Numbers(faults...) {
			want = append(want, fmt.Sprint("frame ", number))
		}
		row := regexp.MustCompile("`" + name + "` .*").FindString(string(readme))
		if got := regexp.MustCompile(`frame \d+`).FindAllString(row, -1); !slices.Equal(got, want) {
			t.Errorf("the README's line on %s names %q, want %q", name, got, want)
		}
	}
}

func TestEverySampleHasALine(t *testing.T) {
	readme, err := os.ReadFile(filepath.Join(samplesDir, "README.md"))
	paths, _ := filepath.Glob(filepath.Join(samplesDir, "*.pcap*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("%d samples; error %v", len(paths), err)
	}
	for _, path := range paths {
		if !bytes.Contains(readme, []byte("| `"+filepath.Base(path)+"` |")) {
			t.Errorf("the README lacks %s", filepath.Base(path))
		}
	}
}
