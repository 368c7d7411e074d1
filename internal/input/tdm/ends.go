package tdm

import (
	"fmt"
	"net/netip"

	"uplens/internal/input/circuit"
)

// Name returns what the sender of a pseudowire is called, such as "mpls:1000" or "192.0.2.1:50000".
func (k *Key) Name() string {
	switch {
	case k.OnUDP():
		return k.Src.String()
	case k.Label == dumpLabel:
		return "dump"
	}
	return fmt.Sprint("mpls:", k.Label)
}

// TwinName stands for Name where another pseudowire with its label came first.
func (k *Key) TwinName() string { return fmt.Sprintf("%s-%x", k.Name(), k.Station) }

// Receiver returns what the other end is called.
func (k *Key) Receiver() string {
	if k.OnUDP() {
		return k.Dst.String()
	}
	return circuit.FarEnd
}

// End returns a named node's end of a timeslot, counted as a Sink is told them.
func End(name string, satop bool, slot int) netip.AddrPort {
	if satop {
		return circuit.Timeslot(name, uint8(slot))
	}
	return circuit.Channel(name, uint8(slot+1))
}

// SlotOf undoes End.
func SlotOf(end netip.AddrPort) (slot int, satop bool) {
	if first := End("", true, 0).Port(); end.Port()-first < e1Slots {
		return int(end.Port() - first), true
	}
	return int(end.Port()-End("", false, 0).Port()) % e1Slots, false
}

// Ends returns those of a timeslot.
func (w *Wire) Ends(slot int) (src, dst netip.AddrPort) {
	s := &w.slots[slot]
	if !s.src.IsValid() {
		s.src, s.dst = End(w.name, w.SAToP(), slot), End(w.Receiver(), w.SAToP(), slot)
	}
	return s.src, s.dst
}
