package dump

import (
	"encoding/json"
	"slices"

	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// jsonPrinter prints an array in the shape of tshark's: each packet's protocols under _source.layers,
// and every value as a string.
type jsonPrinter struct {
	chosenFields
	started bool
}

func (*jsonPrinter) begin(dst []byte) []byte { return append(dst, '[') }
func (*jsonPrinter) end(dst []byte) []byte   { return append(dst, "\n]\n"...) }

// members is an object that keeps its order. A key with several values becomes an array.
type members struct {
	keys   []*field.Field
	values [][][]byte
}

func (m *members) add(key *field.Field, value []byte) {
	i := slices.Index(m.keys, key)
	if i < 0 {
		i, m.keys, m.values = len(m.keys), append(m.keys, key), append(m.values, nil)
	}
	m.values[i] = append(m.values[i], value)
}

func (m *members) append(dst []byte, arrays bool) []byte {
	dst = append(dst, '{')
	for i, key := range m.keys {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(append(append(dst, '"'), key.Name...), `":`...)
		if !arrays && len(m.values[i]) == 1 {
			dst = append(dst, m.values[i][0]...)
			continue
		}
		for j, value := range m.values[i] {
			dst = append(append(dst, "[,"[min(j, 1)]), value...)
		}
		dst = append(dst, ']')
	}
	return append(dst, '}')
}

func jsonString(text []byte) []byte {
	quoted, _ := json.Marshal(string(text)) // a string always can be
	return quoted
}

func (p *jsonPrinter) packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte {
	if p.started {
		dst = append(dst, ',')
	}
	p.started = true
	var layers members
	nodes := r.Tree(p.set, only).Nodes
	if p.set == nil {
		layers = layersOf(nodes)
	}
	for i, f := range p.list {
		for j := range nodes {
			if n := &nodes[j]; f.Covers(n.Field) && slices.Index(p.list, f) == i {
				layers.add(f, jsonString(n.Field.Append(nil, n.Value)))
			}
		}
	}
	dst = layers.append(append(dst, "\n"+`{"_source":{"layers":`...), p.set != nil)
	return append(dst, "}}"...)
}

// layersOf puts each value in the protocol that it is shown in, and the findings in "uplens".
func layersOf(nodes []field.Node) (layers members) {
	type layer struct {
		node *field.Node
		members
	}
	var all, open []*layer
	analysis := map[int]*layer{} // by PDU
	for i := range nodes {
		n := &nodes[i]
		open = slices.DeleteFunc(open, func(l *layer) bool { return l.node.Depth >= n.Depth })
		if n.Field.Protocol == inspect.Analysis && analysis[n.PDU] == nil {
			analysis[n.PDU] = &layer{node: &field.Node{Field: inspect.Analysis}}
			all = append(all, analysis[n.PDU])
		}
		text := n.Field.Append(nil, n.Value)
		if n.Field.Type == field.Bytes {
			text = field.AppendOctets(nil, n.Bytes)
		}
		switch {
		case n.Field == inspect.Analysis || n.Field.Type == field.Group && !n.Derived:
		case n.Field.Protocol == inspect.Analysis:
			analysis[n.PDU].add(n.Field, jsonString(text))
		case n.Field.Type == field.Protocol:
			all = append(all, &layer{node: n})
			open = append(open, all[len(all)-1])
		case len(open) > 0:
			open[len(open)-1].add(n.Field, jsonString(text))
		}
	}
	for _, l := range all {
		layers.add(l.node.Field, l.append(nil, false))
	}
	return layers
}
