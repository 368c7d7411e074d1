package signal

import "net/netip"

// link is the sender and the receiver of a message: point codes, or else addresses.
type link struct{ from, to fingerprint }

func hostLink(src, dst netip.Addr) link { return link{blank.host(src), blank.host(dst)} }

func socketLink(src, dst netip.AddrPort) link {
	l := hostLink(src.Addr(), dst.Addr())
	return link{l.from.number(uint32(src.Port())), l.to.number(uint32(dst.Port()))}
}

func (l link) reversed() link { return link{l.to, l.from} }

func (l link) directed() fingerprint { return blank.with(l.from).with(l.to) }

func (l link) undirected() fingerprint { return link{min(l.from, l.to), max(l.from, l.to)}.directed() }

// outstanding pairs a reply with its request where no identifier does, and only when no other
// request on the link could be meant.
type outstanding[T any] struct{ *table[link, requests[T]] }

type requests[T any] struct {
	only  *T // nil once two have overlapped
	count int
}

func newOutstanding[T any](j *journal) outstanding[T] {
	return outstanding[T]{newTable[link, requests[T]](j, maxCommands, nil)}
}

func (o outstanding[T]) ask(l link, request *T) {
	r := o.get(l)
	switch {
	case r.count == 0:
		r = requests[T]{request, 1}
	case r.only != request:
		r = requests[T]{count: r.count + 1}
	}
	o.put(l, r, brief)
}

func (o outstanding[T]) answer(l link) *T {
	r := o.get(l)
	if r.count > 1 {
		o.put(l, requests[T]{count: r.count - 1}, brief)
	} else {
		o.remove(l)
	}
	return r.only
}
