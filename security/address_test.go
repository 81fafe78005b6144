package security

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// Nothing here is dialled.
func TestOnlyPublicAddressesMayBeDialled(t *testing.T) {
	for text := range strings.FieldsSeq(`127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 169.254.169.254 100.100.100.200
		168.63.129.16 192.0.0.192 198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 fe80::1%eth0 fec0::1 fd00:ec2::254 ff02::1 ::ffff:127.0.0.1 ::ffff:10.0.0.1
		::127.0.0.1 64:ff9b::7f00:1 64:ff9b:1::1 2002:7f00:1:: 2001::1 2001:db8::1%eth0`) {
		assert.False(t, mayDial(netip.MustParseAddr(text), nil), text)
	}
	for text := range strings.FieldsSeq(`1.1.1.1 172.32.0.1 100.128.0.1 ::ffff:8.8.8.8 2606:4700::1111 64:ff9b::808:808`) {
		assert.True(t, mayDial(netip.MustParseAddr(text), nil), text)
	}
	assert.False(t, mayDial(netip.Addr{}, nil))
	allowed := prefixes("10.1.0.0/16")
	for text, want := range map[string]bool{"10.1.2.3": true, "::ffff:10.1.2.3": true, "10.2.0.1": false, "127.0.0.1": false} {
		assert.Equal(t, want, mayDial(netip.MustParseAddr(text), allowed), text)
	}
}
