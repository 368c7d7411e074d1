// Package dissect finds out how an RTP payload is packed, and turns it into codec frames
// that look the same whatever carried them.
//
// Detect judges a few packets of one payload type; Payload.Decode then reads each packet.
// Neither keeps state between streams.
package dissect
