package tui

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/synth"
)

func TestTheVerdictLeadsAlongThePathToTheBits(t *testing.T) {
	t.Parallel()
	u := setup{verdict: true}.sample(t, "mgw-iu-amr.pcap")
	u.sees("2 directions: 1 silent, 1 clear", "silent 127.0.0.20:50000 → 127.0.0.10:40000", "the Iu side hears nothing", "clear 127.0.0.10",
		"silence 127.0.0.2: ", "gateway.quality-mapping, 254 times in stream 5", "Heard", "Usually")
	u.press("Enter").sees("Path 1 of 2", "origin 127.0.0.20 127.0.0.2 127.0.0.10", "amr-oa on rtp iuup-amr on iu", "loss 0", "transit 0.2 ms", "clean 1 error")
	u.until("the origin's mark above its node", func(p picture) bool {
		for y, row := range p[:len(p)-1] {
			for x, c := range row {
				if c.text == "▼" {
					return squeezed(picture{p[y+1][x : x+10]}.String()) == "127.0.0.2"
				}
			}
		}
		return false
	})
	u.at("gateway.quality-mapping").press("Enter").sees("stream 5", "Frame 17 ")
	u.press("Esc h").at("Stream 3").press("Enter").sees("Stream 3", "longest gap 0 ms, 0 late frames")
	u.press("Esc r").sees("Path 2 of 2", "origin 127.0.0.10 127.0.0.2 127.0.0.20").at("rtp.timestamp-step")
	u.press("[").sees("Path 1 of 2").resize(50, 24).sees("hops 2-2", "of 2").press("h").sees("hops 1-1")
	u.resize(80, 24).press("Esc j j").at("silence 127.0.0.2").press("Enter").sees("Findings by cause").at("error stream 5")
	u.press("v k").at("clear 127.0.0.10").press("r").at("silent 127.0.0.20")
}

func TestOneFaultInManyCallsIsOneCause(t *testing.T) {
	t.Parallel()
	var calls []*synth.Capture
	for i := range 100 {
		c := synth.New(synth.Leg{Format: dissect.PCMA, Signalling: synth.SIP, Slots: 30, NoDTX: true, Index: i})
		c.AB.At(10).Lost = true
		if i == 57 {
			c.AB.At(20).Lost = true
		}
		calls = append(calls, c)
	}
	u := setup{verdict: true}.open(t, synth.Join(calls...).Source())
	u.sees("200 directions: 100 damaged, 100 clear", "40 ms of speech lost", "Call 58,", "clear", "Call 58,", "1 cause", "rtp.sequence-gap, 101 times in 100 calls")
	u.press("2").at("▸ rtp.sequence-gap 192.0.2.1 warning in 100 streams")
	u.press("v G").at("clear").sees("Call 100,").press("2").at("warning stream 100 ")
	u.press("v n Enter").at("warning stream").sees("▾ rtp.sequence-gap")
}

func TestACleanCallSaysSo(t *testing.T) {
	t.Parallel()
	u := setup{verdict: true}.open(t, synth.New(synth.Leg{Format: dissect.PCMA, Slots: 50, NoDTX: true}).Source())
	u.sees("2 directions: 2 clear", "MOS 4.4", "No findings.").press("Tab n Enter").sees("192.0.2.1 192.0.2.2", "clean", "!origin").at("Stream 1")
	setup{verdict: true}.open(t, new(synth.Capture).Source()).sees("No voice stream").press("7").sees("There is no voice stream")
}
