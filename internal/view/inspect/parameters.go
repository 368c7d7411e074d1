package inspect

import (
	"slices"
	"strconv"

	"uplens/internal/view/field"
	"uplens/layers"
)

// parameterSet is the fields under which a protocol shows what the speech encoder put out.
type parameterSet struct{ all, subframe, one *field.Field }

func parameterFields(protocol *field.Field) parameterSet {
	return parameterSet{
		protocol.Group(protocol.Name+".parameters", "Codec parameters"), protocol.Group(protocol.Name+".subframe", "Subframe"),
		protocol.Uint(protocol.Name+".parameter", "Codec parameter", 16),
	}
}

func (c *cursor) wantsParameters(s parameterSet) bool {
	return c.want.Has(s.all) || c.want.Has(s.subframe) || c.want.Has(s.one)
}

// parameters adds those of the frame at the cursor, and leaves it there. Where the frame is not in the
// encoder's order, places gives the bit of the frame for each of the encoder's.
func (c *cursor) parameters(s parameterSet, list []layers.Parameter, places []int) {
	if len(list) == 0 {
		return
	}
	own := *c
	all, group, subframe := own.open(s.all), unwanted, 0
	for _, p := range list {
		if p.Subframe != subframe {
			if subframe != 0 {
				own.close(group)
			}
			group, subframe = own.open(s.subframe), p.Subframe
			c.note(group, " %d", subframe)
		}
		before := len(c.Nodes)
		if own.takeBits(s.one, p.Width); len(c.Nodes) > before {
			c.Nodes[before].Title = p.Name
		}
		if len(c.Nodes) > before && places != nil {
			c.Nodes[before].Num = int64(p.Value)
		}
	}
	if subframe != 0 {
		own.close(group)
	}
	if own.close(all); places != nil && c.whole() {
		c.scatter(c.Nodes[all:], places)
	}
}

// scatter moves nodes that were laid out in the encoder's order to where their bits are.
func (c *cursor) scatter(nodes []field.Node, places []int) {
	for i := range nodes {
		n := &nodes[i]
		for _, place := range places[n.Start-c.at:][:n.Len] {
			n.Scatter = append(n.Scatter, c.at+place)
		}
		n.Start = slices.Min(n.Scatter)
		n.Len = slices.Max(n.Scatter) + 1 - n.Start
	}
}

// amrParameters undoes the order of TS 26.101 §4.1.1. That of AMR-WB speech is not known here.
func (c *cursor) amrParameters(codec layers.Codec, ft layers.FrameType) {
	size, _ := codec.FrameBits(ft)
	if !c.wantsParameters(amrParameters) || codec == layers.CodecAMRWB {
		return
	}
	var places []int
	if codec.IsMode(ft) {
		places = make([]int, size)
		for j := range places {
			at, _ := layers.EncoderBit(ft, j)
			places[at] = j
		}
	}
	c.parameters(amrParameters, layers.AMRParameters(ft, c.bits(size)), places)
}

// The parameters of the GSM codecs, which their frames hold in the encoder's order.
var (
	// RFC 3551 §4.5.8.1
	frParameters = func() (list []layers.Parameter) {
		for i, width := range [...]int{6, 6, 5, 5, 4, 4, 3, 3} {
			list = append(list, layers.Parameter{Name: "LARc " + strconv.Itoa(i+1), Width: width})
		}
		for subframe := 1; subframe <= 4; subframe++ {
			list = append(list, named(subframe, []string{"LTP lag Nc", "LTP gain bc", "grid position Mc", "block amplitude xmaxc"}, 7, 2, 2, 6)...)
			for pulse := range 13 {
				list = append(list, layers.Parameter{Name: "pulse xMc " + strconv.Itoa(pulse+1), Subframe: subframe, Width: 3})
			}
		}
		return list
	}()
	// EFR has those of AMR at 12.2 (RFC 3551 §4.5.9).
	efrParameters = layers.AMRParameters(7, layers.Octets(make([]byte, 31)))
)

// hrParameters follows TS 46.020 annex B: the voicing mode decides what the subframes hold.
func hrParameters(frame layers.Bits, sid bool) []layers.Parameter {
	list := named(0, []string{"frame energy R0", "LPC 1", "LPC 2", "LPC 3", "soft interpolation", "voicing mode"}, 5, 11, 9, 8, 1, 2)
	if sid {
		return list[:4]
	}
	for subframe, lag := 1, 8; subframe <= 4; subframe, lag = subframe+1, 4 {
		if frame.Uint(34, 2) == 0 {
			list = append(list, named(subframe, []string{"code 1", "code 2", "gains GSP0"}, 7, 7, 5)...)
		} else {
			list = append(list, named(subframe, []string{"lag", "code", "gains GSP0"}, lag, 9, 5)...)
		}
	}
	return list
}

func named(subframe int, names []string, widths ...int) (list []layers.Parameter) {
	for i, name := range names {
		list = append(list, layers.Parameter{Name: name, Subframe: subframe, Width: widths[i]})
	}
	return list
}
