package route

import (
	"uplens/internal/analysis/bearer"
	"uplens/internal/analysis/media"
)

// Visit calls packet for each packet of a leg, and closed for each leg that ends. The calls for one leg
// are in the order of the capture.
func (b *Batch) Visit(packet func(*media.Leg, *bearer.Input), closed func(*media.Leg)) {
	for _, w := range b.work {
		for i := range w.items {
			switch item := &w.items[i]; item.kind {
			case packetItem:
				packet(&w.groups[item.group].leg.Facts.Leg, &item.input)
			case slotItem:
				for _, frame := range item.news(b).block.Packets {
					b.visited = bearer.Input{Place: media.Place{Frame: frame, At: item.input.At}, From: item.input.From}
					packet(&w.groups[item.group].leg.Facts.Leg, &b.visited)
				}
			case closeItem:
				closed(&w.groups[item.group].leg.Facts.Leg)
			}
		}
	}
}
