package dump

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"uplens/internal/view/field"
	"uplens/internal/view/inspect"
)

// ekPrinter prints what the bulk API of Elasticsearch takes: for each packet a line that names the index, and a line of fields.
type ekPrinter struct{ chosenFields }

func (*ekPrinter) begin(dst []byte) []byte { return dst }
func (*ekPrinter) end(dst []byte) []byte   { return dst }

func (p *ekPrinter) packet(dst []byte, r *inspect.Reader, only inspect.Only) []byte {
	t := time.Unix(0, int64(r.Time))
	dst = fmt.Appendf(dst, `{"index":{"_index":"packets-%s","_type":"doc"}}`+"\n", t.Format(time.DateOnly))
	dst = fmt.Appendf(dst, `{"timestamp":"%d","layers":`, t.UnixMilli())
	return append(p.appendLayers(dst, r.Tree(p.set, only).Nodes, ekDialect), "}\n"...)
}

// ekDialect has no dots in its keys, which Elasticsearch would take for nesting.
var ekDialect = dialect{
	key: func(layer, f *field.Field) string {
		name := f.Name
		if layer != nil {
			name = layer.Name + "_" + name
		}
		return strings.ReplaceAll(name, ".", "_")
	},
	value: func(n *field.Node) []byte {
		switch n.Field.Type {
		case field.Bool:
			return strconv.AppendBool(nil, n.Num != 0)
		case field.Time:
			return time.Unix(0, n.Num).UTC().AppendFormat(nil, `"2006-01-02T15:04:05.000000000Z"`)
		}
		return jsonDialect.value(n)
	},
}
