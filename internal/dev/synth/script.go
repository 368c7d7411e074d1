package synth

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"uplens/dissect"
	"uplens/internal/analysis/codec"
	"uplens/layers"
)

// Talk returns the script of n speech frames in one mode.
func Talk(mode layers.FrameType, n int) string { return strings.Repeat(string('0'+rune(mode)), n) }

// Pause returns the script of a pause of n slots, with the SID cadence of AMR. It suits GSM too.
func Pause(n int) string { return ("F.." + strings.Repeat("U.......", n/8+1))[:n] }

func gsmPause(n int) string { return strings.Repeat("U"+strings.Repeat(".", 23), n/24+1)[:n] }

// generate writes a conformant script. Modes change on even slots only, one step at a time.
func (l *Leg) generate(r *rand.Rand, requests []Request, keys int) string {
	const keySlots, keyEvery = 5, 20
	if l.Format == dissect.TelephoneEvent {
		return strings.Repeat("ddddd.....", l.Slots/10+1)[:l.Slots]
	}
	modes := l.Modes.List()
	at, ceiling := initialMode(modes), layers.FrameTypeNoData
	dtx := !l.NoDTX && l.voice().pause != nil
	script := make([]byte, 0, l.Slots)
	talk, pause, held, nextKey := 25+r.IntN(40), "", 0, keyEvery
	for slot := range l.Slots {
		for ; len(requests) > 0 && requests[0].takesEffect(ceiling) <= slot; requests = requests[1:] {
			ceiling = requests[0].Mode
		}
		tooHigh := at > 0 && modes[at] > ceiling
		if talk--; talk < 0 && dtx && held == 0 && !tooHigh {
			n := 10 + r.IntN(50)
			pause, talk = l.voice().pause(n), n+25+r.IntN(40)
		}
		if tooHigh {
			pause = ""
		}
		talking := slot > 0 && isSpeech(script[slot-1])
		switch {
		case pause != "":
			script, pause = append(script, pause[0]), pause[1:]
			continue
		case held == 0 && keys > 0 && slot >= nextKey && talking && !tooHigh && talk > keySlots:
			held, keys, nextKey = keySlots, keys-1, slot+keyEvery
			fallthrough
		case held > 0:
			script, held = append(script, 'd'), held-1
			continue
		case slot%2 != 0 || !talking:
		case tooHigh:
			at--
		case r.IntN(8) == 0:
			if next := at + 2*r.IntN(2) - 1; next >= 0 && next < len(modes) && modes[next] <= ceiling {
				at = next
			}
		}
		script = append(script, '0'+byte(modes[at]))
	}
	return string(script)
}

// takesEffect gives a request time to arrive. A higher limit waits longer, since a CMR may have
// to wait for the next SID.
func (r Request) takesEffect(ceiling layers.FrameType) int {
	if r.Mode > ceiling {
		return r.At + 16
	}
	return r.At + 3
}

func isSpeech(letter byte) bool {
	return letter >= '0' && letter <= '8' || letter == 's' || letter == 'x'
}

func isSID(letter byte) bool { return letter == 'F' || letter == 'U' }

// frame is what one slot holds. Its bits are as RTP carries them.
type frame struct {
	letter  byte
	mode    layers.FrameType
	quality layers.FQC
	onset   bool // the first speech of a talkspurt
	bits    layers.Bits
}

// frames fills a script with random bits.
func (l *Leg) frames(r *rand.Rand, script string) []frame {
	c, modes := l.codec(), l.Modes.List()
	mode, quiet := modes[initialMode(modes)], c.DTX != codec.NoDTX
	frames := make([]frame, 0, len(script))
	for _, letter := range []byte(strings.ReplaceAll(script, " ", "")) {
		if letter >= '0' && letter <= '8' && c.Modes != 0 {
			mode = layers.FrameType(letter - '0')
		}
		f := frame{letter: letter, mode: mode}
		switch {
		case isSpeech(letter):
			f.bits, f.onset, quiet = l.voice().speech(r, c, mode), quiet, false
			if letter == 'x' {
				f.quality = layers.FQCBadRadio
			}
		case isSID(letter):
			f.bits, quiet = l.voice().sid(r, c, letter == 'U', mode), true
		case letter == 'O', letter == '.' && c.ID == layers.CodecPCM:
			quiet = true
		case letter != '.' && letter != 'N' && letter != 'd':
			panic(fmt.Sprintf("synth: %q is no letter of a script", letter))
		}
		frames = append(frames, f)
	}
	return frames
}
