package wrap

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"uplens/internal/input/capture"
)

// Nesting wraps IP packets in a fixed series of layers. It numbers them, so use it on one goroutine.
type Nesting struct {
	steps []*step
	link  capture.LinkType
}

// step is one use of a layer.
type step struct {
	Layer
	depth   uint8
	variant uint32 // chooses among the layer's options; 0 is the plainest
	count   uint32 // of the units wrapped so far
}

// pick takes one of n choices from the variant. Choices with different shifts are independent.
func (s *step) pick(shift, n int) int { return int(s.variant>>shift&0xff) % n }

func (s *step) flag(bit int) bool { return s.variant>>bit&1 != 0 }

// unit is a packet between two layers.
type unit struct {
	b     []byte
	class class
	label uint16 // its EtherType, or its IP protocol number in classes that IP carries
}

// New nests the layers, innermost first, as in New(0, GTPU, IPv4, VLAN, Ethernet). The seed chooses
// their optional fields; 0 gives the plainest forms. The last layer must be a link or an IP packet.
func New(seed uint64, layers ...Layer) (*Nesting, error) {
	held := classIP
	for i, l := range layers {
		if specs[l].takes&held == 0 {
			return nil, fmt.Errorf("%v cannot wrap an IP packet in %v", l, layers[:i])
		}
		held = specs[l].gives
	}
	if held&anyFrame == 0 {
		return nil, fmt.Errorf("%v does not end in a link", layers)
	}
	return nest(seed, layers), nil
}

// Random gives a nesting of 0 to about 14 layers that depends on the seed alone. It fragments at most
// twice, so a packet becomes at most nine frames.
func Random(seed uint64) *Nesting {
	rng := rand.New(rand.NewPCG(seed, 1))
	var layers []Layer
	held, fragmented := classIP, 0
	for depth := rng.IntN(12); held != classLink && (len(layers) < depth || held&anyFrame == 0); {
		l := Layer(rng.IntN(int(layerCount)))
		early := specs[l].gives == classLink && len(layers) < depth-1
		if specs[l].takes&held == 0 || early || l == Fragments && fragmented == 2 {
			continue
		}
		if l == Fragments {
			fragmented++
		}
		layers, held = append(layers, l), specs[l].gives
	}
	return nest(seed, layers)
}

func nest(seed uint64, layers []Layer) *Nesting {
	rng := rand.New(rand.NewPCG(seed, 2))
	n := &Nesting{link: linkRaw}
	for i, l := range layers {
		s := &step{Layer: l, depth: uint8(i)}
		if seed != 0 {
			s.variant = rng.Uint32()
		}
		n.steps, n.link = append(n.steps, s), specs[l].link
	}
	return n
}

// Link is the link type of the frames that Wrap gives.
func (n *Nesting) Link() capture.LinkType { return n.link }

// String names the layers, innermost first.
func (n *Nesting) String() string {
	names := []string{"IP"}
	for _, s := range n.steps {
		names = append(names, s.String())
	}
	return strings.Join(names, " in ")
}

// Wrap gives the frames for one whole IP packet without IPv6 extension headers, such as
// frame[EthernetLen:]. There are several if the nesting fragments. They do not alias the packet.
func (n *Nesting) Wrap(packet []byte) [][]byte {
	units := []unit{{slices.Clone(packet), classIP, etherIPv6}}
	if isIPv4(packet) {
		units[0].label = etherIPv4
	}
	for _, s := range n.steps {
		var wrapped []unit
		for _, u := range units {
			s.count++
			wrapped = append(wrapped, s.apply(u)...)
		}
		units = wrapped
	}
	frames := make([][]byte, len(units))
	for i, u := range units {
		frames[i] = u.b
	}
	return frames
}

func (s *step) apply(u unit) []unit {
	if s.Layer == Fragments {
		return fragments(s, u)
	}
	b, label := specs[s.Layer].wrap(s, u)
	return []unit{{b, specs[s.Layer].gives, label}}
}
