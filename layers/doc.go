// Package layers holds gopacket layers for the voice user plane of mobile networks:
// RTP and RTCP, Iu UP and Nb UP, RTP multiplexing, and the speech and data payloads.
//
// A layer decodes in place: it aliases its input, and allocates nothing once it has been
// used. DecodeFromBytes fails only when there is no header to show. Every other fault is
// recorded in the layer's Defects, and the rest is decoded as far as it goes.
//
// SerializeTo writes the fields as they stand. It works out lengths only under FixLengths
// and CRCs only under ComputeChecksums, so a test can write a wrong one on purpose.
//
// No port is registered with gopacket, since RTP has no fixed port, and nothing on the wire
// names a payload's format: package dissect finds that out.
package layers
