package live

import (
	"encoding/binary"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"uplens/internal/input/capture"
)

const (
	blockSize     = capture.MaxPacket
	defaultBuffer = 32 << 20
	minBlocks     = 4
	// retireAfter is when the kernel hands over a block that is not full.
	retireAfter = 25 * time.Millisecond

	macLen  = 12 // both Ethernet addresses
	vlanLen = 4
	sll2Len = 20
)

// ring is a TPACKET_V3 receive ring: blocks of packets that pass between the kernel and us in turn.
type ring struct {
	fd   int
	mem  []byte // nil once closed
	link capture.LinkType

	block  int  // the oldest that we have not given back
	held   bool // we are reading it
	offset int  // in mem, of the next packet
	left   uint32

	// The kernel drops packets while it waits for the block that we hold. So the first packet after
	// a loss is the first of that block's next filling, a whole ring later.
	lostBefore []uint64 // by block
	unplaced   uint64   // counted since the last block was given back
	owed       uint64   // to be reported with the next packet
	lost       uint64
}

func newRing(fd int, link capture.LinkType, size int) (*ring, error) {
	if size <= 0 {
		size = defaultBuffer
	}
	blocks := max(size/blockSize, minBlocks)
	if err := unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_VERSION, unix.TPACKET_V3); err != nil {
		return nil, err
	}
	// Room before each packet for the headers that read puts there.
	if err := unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_RESERVE, sll2Len+vlanLen); err != nil {
		return nil, err
	}
	req := unix.TpacketReq3{
		Block_size: blockSize, Block_nr: uint32(blocks), Frame_size: blockSize, Frame_nr: uint32(blocks),
		Retire_blk_tov: uint32(retireAfter / time.Millisecond),
	}
	if err := unix.SetsockoptTpacketReq3(fd, unix.SOL_PACKET, unix.PACKET_RX_RING, &req); err != nil {
		return nil, err
	}
	mem, err := unix.Mmap(fd, 0, blocks*blockSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return nil, err
	}
	return &ring{fd: fd, mem: mem, link: link, lostBefore: make([]uint64, blocks)}, nil
}

func (r *ring) header(block int) *unix.TpacketHdrV1 {
	desc := (*unix.TpacketBlockDesc)(unsafe.Pointer(&r.mem[block%len(r.lostBefore)*blockSize]))
	return (*unix.TpacketHdrV1)(unsafe.Pointer(&desc.Hdr))
}

func (r *ring) isOurs(block int) bool {
	return atomic.LoadUint32(&r.header(block).Block_status)&unix.TP_STATUS_USER != 0
}

// ready reports that a packet can be read without waiting.
func (r *ring) ready() bool {
	next := r.block
	if r.held {
		next++
	}
	return r.left > 0 || r.isOurs(next) && r.header(next).Num_pkts > 0
}

// empty reports, after nextBlock has failed, that the kernel is not keeping packets back either.
func (r *ring) empty() bool { return atomic.LoadUint32(&r.header(r.block).Num_pkts) == 0 }

// nextBlock gives back the block that has been read, and reports whether another has packets.
func (r *ring) nextBlock() bool {
	for r.left == 0 {
		if r.held {
			r.release()
		}
		if !r.isOurs(r.block) {
			return false
		}
		h := r.header(r.block)
		r.held, r.left, r.offset = true, h.Num_pkts, r.block*blockSize+int(h.Offset_to_first_pkt)
		r.owed += r.lostBefore[r.block]
	}
	return true
}

func (r *ring) release() {
	h := r.header(r.block)
	h.Num_pkts = 0
	atomic.StoreUint32(&h.Block_status, unix.TP_STATUS_KERNEL)
	r.dropped()
	r.lostBefore[r.block], r.unplaced = r.unplaced, 0
	r.block, r.held = (r.block+1)%len(r.lostBefore), false
}

// dropped gives all that the kernel has lost so far. Its own counter restarts when read.
func (r *ring) dropped() uint64 {
	if r.mem != nil {
		if stats, err := unix.GetsockoptTpacketStatsV3(r.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS); err == nil {
			r.unplaced += uint64(stats.Drops)
			r.lost += uint64(stats.Drops)
		}
	}
	return r.lost
}

// read takes the next packet of the block, and restores in place what the kernel took off it.
func (r *ring) read(p *capture.Packet) {
	h := (*unix.Tpacket3Hdr)(unsafe.Pointer(&r.mem[r.offset]))
	start := r.offset + int(h.Mac)
	end := start + int(h.Snaplen)
	switch r.link {
	case capture.LinkEthernet:
		if tag, ok := vlanTag(h); ok && end-start >= macLen {
			copy(r.mem[start-vlanLen:], r.mem[start:start+macLen])
			start -= vlanLen
			binary.BigEndian.PutUint32(r.mem[start+macLen:], tag)
		}
	case capture.LinkSLL2:
		from := (*unix.RawSockaddrLinklayer)(unsafe.Pointer(&r.mem[r.offset+unix.SizeofTpacket3Hdr]))
		start = prependSLL2(r.mem, start, h, from)
	}
	p.Time, p.Link = capture.Time(h.Sec)*1e9+capture.Time(h.Nsec), r.link
	p.Data, p.Length = r.mem[start:end:end], end-start+int(h.Len-h.Snaplen)
	p.Dropped, r.owed = r.owed, 0
	r.offset += int(h.Next_offset)
	r.left--
}

// vlanTag gives the TPID and TCI of a tag that the kernel has stripped.
func vlanTag(h *unix.Tpacket3Hdr) (tag uint32, ok bool) {
	tpid := uint32(unix.ETH_P_8021Q)
	if h.Status&unix.TP_STATUS_VLAN_TPID_VALID != 0 {
		tpid = uint32(h.Hv1.Vlan_tpid)
	}
	return tpid<<16 | h.Hv1.Vlan_tci&0xffff, h.Status&unix.TP_STATUS_VLAN_VALID != 0
}

// prependSLL2 writes a LINKTYPE_LINUX_SLL2 header before mem[start:], and returns where it begins.
func prependSLL2(mem []byte, start int, h *unix.Tpacket3Hdr, from *unix.RawSockaddrLinklayer) int {
	var b [sll2Len]byte
	binary.NativeEndian.PutUint16(b[0:], from.Protocol) // already in network order
	if tag, ok := vlanTag(h); ok {
		start -= vlanLen
		binary.BigEndian.PutUint16(mem[start:], uint16(tag))
		copy(mem[start+2:], b[:2])
		binary.BigEndian.PutUint16(b[0:], uint16(tag>>16))
	}
	binary.BigEndian.PutUint32(b[4:], uint32(from.Ifindex))
	binary.BigEndian.PutUint16(b[8:], from.Hatype)
	b[10], b[11] = from.Pkttype, from.Halen
	copy(b[12:], from.Addr[:min(int(from.Halen), len(from.Addr))])
	copy(mem[start-sll2Len:], b[:])
	return start - sll2Len
}

func (r *ring) close() error {
	if r.mem == nil {
		return nil
	}
	r.dropped()
	mem := r.mem
	r.mem, r.left = nil, 0
	return unix.Munmap(mem)
}
