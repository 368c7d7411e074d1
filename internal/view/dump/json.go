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

// dialect is how a style spells the fields of a layer.
type dialect struct {
	key   func(layer, f *field.Field) string // layer is nil at the top
	value func(*field.Node) []byte
}

var jsonDialect = dialect{
	key: func(_, f *field.Field) string { return f.Name },
	value: func(n *field.Node) []byte {
		if n.Field.Type == field.Bytes {
			return jsonString(field.AppendOctets(nil, n.Bytes))
		}
		return jsonString(n.Field.Append(nil, n.Value))
	},
}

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

func (m *members) append(dst []byte, d dialect, layer *field.Field, arrays bool) []byte {
	dst = append(dst, '{')
	for i, key := range m.keys {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(append(append(dst, '"'), d.key(layer, key)...), `":`...)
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
	dst = append(dst, "\n"+`{"_source":{"layers":`...)
	return append(p.appendLayers(dst, r.Tree(p.set, only).Nodes, jsonDialect), "}}"...)
}

// appendLayers writes an object of the chosen fields, or else of the protocols.
func (c chosenFields) appendLayers(dst []byte, nodes []field.Node, d dialect) []byte {
	var layers members
	if c.set == nil {
		layers = layersOf(nodes, d)
	}
	for i, f := range c.list {
		for j := range nodes {
			if n := &nodes[j]; f.Covers(n.Field) && slices.Index(c.list, f) == i {
				layers.add(f, jsonString(n.Field.Append(nil, n.Value)))
			}
		}
	}
	return layers.append(dst, d, nil, c.set != nil)
}

// layersOf puts each value in the protocol that it is shown in, and the findings in "uplens".
func layersOf(nodes []field.Node, d dialect) (layers members) {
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
		switch {
		case n.Field == inspect.Analysis || n.Field.Type == field.Group && !n.Derived:
		case n.Field.Protocol == inspect.Analysis:
			analysis[n.PDU].add(n.Field, d.value(n))
		case n.Field.Type == field.Protocol:
			all = append(all, &layer{node: n})
			open = append(open, all[len(all)-1])
		case len(open) > 0:
			open[len(open)-1].add(n.Field, d.value(n))
		}
	}
	for _, l := range all {
		layers.add(l.node.Field, l.append(nil, d, l.node.Field, false))
	}
	return layers
}
