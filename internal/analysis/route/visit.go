package route

import (
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
)

// Visit calls packet for each packet of a leg, and closed for each leg that ends. The calls for one leg
// are in the order of the capture.
func (b *Batch) Visit(packet func(*media.Leg, *bearer.Input), closed func(*media.Leg)) {
	for shard := range b.work {
		w := &b.work[shard]
		for n := range w.items {
			i := &w.items[n]
			leg := &w.groups[i.group].leg.Facts.Leg
			if i.lane != noLane {
				packet(leg, w.expand(i, b.arena))
				continue
			}
			switch t := &w.tasks[i.start]; t.kind {
			case packetTask:
				packet(leg, &t.input)
			case slotTask:
				for _, frame := range t.news(b).block.Packets {
					b.visited = bearer.Input{Place: media.Place{Frame: frame, At: t.input.At}, From: t.input.From}
					packet(leg, &b.visited)
				}
			case closeTask:
				closed(leg)
			}
		}
	}
}
