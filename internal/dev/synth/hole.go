package synth

import "time"

// Miss takes out every packet, signalling too, for some time from a moment on: a hole that the capture does not admit to.
func (c *Capture) Miss(from, length time.Duration) {
	for _, p := range c.Packets {
		p.Lost = p.Lost || p.Time >= from && p.Time < from+length
	}
}

// ReportLoss makes the receivers' RTCP count the packets that are Lost so far. Otherwise it denies all loss.
func (c *Capture) ReportLoss() {
	lost := c.Packets.Where(func(p *Packet) bool { return p.Lost && p.RTP != nil })
	for _, report := range c.Packets {
		for _, part := range report.RTCP {
			for i := range part.Blocks {
				block := &part.Blocks[i]
				block.CumulativeLost = int32(len(lost.Where(func(p *Packet) bool { return p.SSRC == block.SSRC && p.Time < report.Time })))
			}
		}
	}
}
