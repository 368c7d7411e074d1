package bearer

import (
	"time"

	"uplens/internal/analysis/media"
	"uplens/layers"
)

// iuTick is one step of the timestamps of Iu UP in RTP.
const iuTick = time.Second / 16000

// bareClock stands in for the RTP header that Iu UP lacks on AAL2. The time of arrival places each PDU,
// and its frame number decides where a wait in a cell or a queue leaves that open.
type bareClock struct {
	timestamp uint32
	due       time.Duration // when the last data PDU should have come
	// Of that PDU: its frame number, if that could be read, and whether it held speech.
	number                    uint8
	started, numbered, speech bool
	controls                  uint8 // PDUs since
	// timed is set while frame numbers go on through pauses; counted, while they do not.
	timed, counted bool
	// The run of PDUs that have the size of 5 ms of PCM.
	run   int
	runAt time.Duration
}

func (r *Reader) readBare(s *Sender, in *Input, p *media.PDU) bool {
	if s.Latest == nil {
		return false
	}
	if s.bare == nil {
		s.bare = new(bareClock)
	}
	c, u := s.bare, &r.iuup
	p.Data, p.Size, p.Type, p.Number = in.Data, in.Size, unknownType, s.Latest.Number+1
	p.Flaws, p.AfterDamage, p.AfterLoss = 0, in.Flaws&media.CellsMissing != 0, in.Flaws&media.CellsLost != 0
	sound := u.DecodeFromBytes(in.Data, nil) == nil && !u.Defects.Has(layers.DefectHeaderCRC|layers.DefectReservedType)
	size := int(in.Size) - u.HeaderLen()
	keepAlive := size == 0 && u.FrameNumber == 0 && c.number != 15
	if sound && (u.Type == layers.PDUControl || keepAlive) {
		c.controls++
		p.Timestamp = c.timestamp
		if c.started {
			p.Timestamp += uint32(max(in.At-c.due, 0).Round(media.FrameTime) / iuTick)
		}
		return true
	}
	interval := c.interval(size, in.At)
	if c.started {
		var slots int
		slots, p.AfterSkip = c.slots(u.FrameNumber, sound, in.At, interval)
		c.advance(time.Duration(slots)*interval, in.At)
	} else {
		c.started, c.due = true, in.At
	}
	const longestSID = 6
	p.Timestamp, c.number, c.numbered, c.speech, c.controls = c.timestamp, u.FrameNumber, sound, size > longestSID, 0
	return true
}

// interval tells 5 ms of PCM from a frame of AMR-WB, which may be as long, by their pace.
func (c *bareClock) interval(size int, at time.Duration) time.Duration {
	const shortPCM = 40
	if size != shortPCM {
		c.run = 0
		return media.FrameTime
	}
	if c.run++; c.run == 1 {
		c.runAt = at
	}
	if at-c.runAt < time.Duration(c.run-1)*media.FrameTime/2 {
		return media.FrameTime / 4
	}
	return media.FrameTime
}

// slots returns how many intervals lie between the last data PDU and this one, and whether PDUs may be missing there.
func (c *bareClock) slots(number uint8, sound bool, at, interval time.Duration) (slots int, skipped bool) {
	const jitter = 2 * media.FrameTime // that speech may meet and still be in turn
	byClock := max(int((at-c.due+interval/2)/interval), 1)
	if !sound || !c.numbered {
		return byClock, false
	}
	step := int(number-c.number) & 15
	inTurn := step == 1 || step == int(1+c.controls)&15
	off := (step-byClock+8)&15 - 8
	nearClock := off >= -1 && off <= 1 && byClock+off > 0
	switch {
	case inTurn && c.speech && at-c.due < interval+jitter:
		return 1, false
	case inTurn && (!c.timed || !nearClock):
		if !c.speech && byClock > 2 && !nearClock {
			c.timed, c.counted = false, true
		}
		return byClock, false
	case nearClock && (c.speech || c.counted):
		return byClock + off, !inTurn
	case nearClock:
		c.timed = true
		return byClock + off, false
	}
	return byClock, step > 1 && step < byClock
}

// advance lets the clock follow the earliest arrivals, since a PDU can wait but never hurry.
func (c *bareClock) advance(by, at time.Duration) {
	c.timestamp += uint32(by / iuTick)
	c.due += by
	if late := at - c.due; late < 0 {
		c.due += late / 2
	} else {
		c.due += late / 8
	}
}
