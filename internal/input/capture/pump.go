package capture

import "io"

const pumpDepth = 4 // reads in flight

// pump reads a pipe or a decompressor on its own goroutine. So the consumer can ask whether data is
// waiting and can give up on a read that blocks, and decompression runs beside the analysis.
type pump struct {
	full chan chunk
	free chan []byte
	stop <-chan struct{}
	cur  chunk
	used int // octets of cur already handed on
}

type chunk struct {
	data []byte
	err  error
}

// startPump calls open on the new goroutine, since opening a FIFO or a compressed stream blocks too.
func startPump(open func() (io.ReadCloser, error), size int, stop <-chan struct{}) *pump {
	p := &pump{full: make(chan chunk, pumpDepth), free: make(chan []byte, pumpDepth), stop: stop}
	for range pumpDepth {
		p.free <- make([]byte, size)
	}
	go p.run(open)
	return p
}

func (p *pump) run(open func() (io.ReadCloser, error)) {
	src, err := open()
	if err != nil {
		p.full <- chunk{err: err}
		return
	}
	defer src.Close()
	for err == nil && !isClosed(p.stop) {
		select {
		case buf := <-p.free:
			var n int
			for n == 0 && err == nil {
				n, err = src.Read(buf)
			}
			p.full <- chunk{buf[:n], err} // never blocks: there is a place for every buffer
		case <-p.stop:
		}
	}
}

// ready reports that Read would not block.
func (p *pump) ready() bool { return p.cur.data != nil || len(p.full) > 0 || isClosed(p.stop) }

// Read hands on what had arrived before a stop, then returns errInterrupted.
func (p *pump) Read(b []byte) (int, error) {
	if p.cur.data == nil {
		select {
		case p.cur = <-p.full:
		case <-p.stop:
			if len(p.full) == 0 {
				return 0, errInterrupted
			}
			p.cur = <-p.full
		}
	}
	n := copy(b, p.cur.data[p.used:])
	if p.used += n; p.used < len(p.cur.data) {
		return n, nil
	}
	done := p.cur
	p.cur, p.used = chunk{}, 0
	if done.err == nil {
		p.free <- done.data[:cap(done.data)]
	}
	return n, done.err
}
