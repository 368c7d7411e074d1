package route

import (
	"uplens/internal/rules"
	"uplens/internal/track"
)

// Visit calls packet for each packet of a leg, and closed for each leg that ends. The calls for one leg
// are in the order of the capture.
func (b *Batch) Visit(packet func(*rules.Leg, *track.Input), closed func(*rules.Leg)) {
	for _, items := range b.Items {
		for i := range items {
			switch item := &items[i]; item.kind {
			case packetItem:
				packet(&item.leg.Rules, &item.input)
			case closeItem:
				closed(&item.leg.Rules)
			}
		}
	}
}
