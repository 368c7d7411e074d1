package rules_test

import (
	"testing"

	"uplens/dissect"
	"uplens/internal/dev/checktest"
	"uplens/internal/dev/synth"
	"uplens/layers"
)

// evsLeg is EVS that SIP sets up with some parameters.
func evsLeg(options synth.EVS) legs {
	return legs{{Format: dissect.EVS, Signalling: synth.SIP, EVS: options}}
}

var (
	evsCompact = evsLeg(synth.EVS{})
	evsFull    = evsLeg(synth.EVS{HeaderFull: true})
	evsIO      = evsLeg(synth.EVS{IO: true})
)

// primary is speech at 13.2 kbit/s.
func primary(n int) string { return synth.Talk(4, n) }

func evsCall(options synth.EVS, script string) *capture {
	leg := evsLeg(options)[0]
	leg.Script, leg.Back = script, primary(len(script))
	return synth.New(leg)
}

// startsWith sets the first five bits of a frame.
func startsWith(code byte) func(*packet) {
	return func(p *packet) { p.EVS.Frames[0].Bits.Data[0] = code << 3 }
}

func requesting(r layers.EVSRequest) func(*packet) { return func(p *packet) { p.EVS.CMR = r } }

func TestIOFramesGetTheRulesOfAMRWB(t *testing.T) {
	tryFaults(t, "amr.mode-set", []fault{{name: "mode-set", legs: evsIO, script: talk(41) + "7" + talk(40), plant: inScript(41), hide: itself}})
}

func TestAPrimaryFrameIsNoModeOfAMRWB(t *testing.T) {
	checktest.Run(t, evsCall(synth.EVS{Fmtp: "mode-set=0,1;mode-change-neighbor=1;mode-change-period=2"}, primary(21)+"6061"+primary(20)), "").Want()
}

func TestAPauseOfAMRWBMayOpenWithAnUpdate(t *testing.T) {
	sides[dissect.Format]{dissect.AMRWBOA: none, dissect.AMROA: warning}.try(t, "amr.sid-cadence", "", func(f dissect.Format) *capture {
		return alone(f, talk(30)+"U..U.......U...."+talk(30))
	})
}

func TestOnlyTheIOModeHasAMOS(t *testing.T) {
	for io, mode := range map[bool]string{false: "8.0", true: "12.65"} {
		c := synth.New(synth.Leg{Format: dissect.EVS, EVS: synth.EVS{IO: io}, Script: synth.Talk(2, 60), OneWay: true, Signalling: synth.SIP})
		if s := checktest.Run(t, c, "").Streams[0]; (s.MOS != nil) != io || s.Modes[mode] != 60 {
			t.Errorf("IO %v: MOS %v, modes %v", io, s.MOS, s.Modes)
		}
	}
}
