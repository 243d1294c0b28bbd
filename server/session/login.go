package session

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"crypto/tls"
	"encoding/binary"
	"errors"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/ebresdb/ebresdb/catalog"
	"github.com/ebresdb/ebresdb/server/auth"
	"github.com/ebresdb/ebresdb/server/settings"
	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// login takes a connection from its first packet to its first ReadyForQuery.
func (s *Session) login() error {
	s.setReadDeadline(time.Now().Add(s.cluster.Settings.Duration("authentication_timeout")))
	packet, encrypted, err := s.negotiate()
	if err != nil {
		return err
	}
	request, err := s.readRequest(packet)
	if err != nil {
		return err
	}
	role, err := s.authenticate(request.User, encrypted)
	if err != nil {
		return err
	}
	if err := s.cluster.admit(s, role); err != nil {
		return err
	}
	s.conn.Send(&pgproto3.AuthenticationOk{})
	if err := s.connect(cmp.Or(request.Database, request.User), role.Name); err != nil {
		return err
	}
	if err := s.applyLoginSettings(role, request.Settings); err != nil {
		return err
	}
	s.setReadDeadline(time.Time{})
	s.cluster.Counters.Connections.Add(1)
	s.settings.Report(s.reportSetting)
	s.conn.Send(&pgproto3.BackendKeyData{ProcessID: uint32(s.pid), SecretKey: binary.BigEndian.Uint32(s.secret[:])})
	return s.ready()
}

// negotiate answers requests for encryption, each at most once, and returns the StartupMessage.
func (s *Session) negotiate() (packet []byte, encrypted bool, err error) {
	asked := map[uint32]bool{}
	for {
		if packet, err = s.conn.ReadStartup(); err != nil {
			return nil, false, err
		}
		code := binary.BigEndian.Uint32(packet)
		switch {
		case code == wire.CancelRequest:
			s.cluster.cancelRequest(packet[4:])
			return nil, false, errGoodbye
		case (code != wire.SSLRequest && code != wire.GSSENCRequest) || asked[code] || encrypted:
			return packet, encrypted, nil
		case code == wire.SSLRequest && s.cluster.TLS != nil:
			encrypted, err = true, s.startTLS()
		default:
			s.conn.Out = append(s.conn.Out, 'N')
			err = s.conn.Flush()
		}
		if err != nil {
			return nil, false, err
		}
		asked[code] = true
	}
}

func (s *Session) startTLS() error {
	if s.conn.Buffered() > 0 { // anybody on the way could have put it there
		return sqlerr.New(sqlerr.ProtocolViolation, "received unencrypted data after SSL request")
	}
	s.conn.Out = append(s.conn.Out, 'S')
	if err := s.conn.Flush(); err != nil {
		return err
	}
	secure := tls.Server(s.socket, s.cluster.TLS)
	if err := secure.Handshake(); err != nil {
		s.cluster.Log.Warn("TLS handshake failed", "client", s.socket.RemoteAddr().String(), "error", err)
		return errors.Join(wire.ErrGone, err)
	}
	s.conn = wire.NewConn(secure)
	return nil
}

func newSecret() (secret [4]byte) {
	rand.Read(secret[:])
	return secret
}

func (c *Cluster) cancelRequest(key []byte) {
	if len(key) != 8 {
		return
	}
	if s := c.find(int32(binary.BigEndian.Uint32(key))); s != nil && subtle.ConstantTimeCompare(key[4:], s.secret[:]) == 1 {
		s.cancel()
	}
}

func (s *Session) readRequest(packet []byte) (*wire.Startup, error) {
	request, err := wire.DecodeStartup(packet)
	if err != nil {
		return nil, err
	}
	if request.Minor > 0 || request.Extensions != nil {
		s.conn.NegotiateVersion(request.Extensions)
	}
	return request, nil
}

// authenticate lets a role with a password in by SCRAM alone, and one without from loopback alone.
func (s *Session) authenticate(name string, encrypted bool) (*catalog.Role, error) {
	role := s.cluster.Catalog.Role(name)
	local := isLoopback(s.socket.RemoteAddr())
	if local && role == nil {
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "role %q does not exist", name)
	}
	if !local || role.Verifier != "" {
		var binding []byte
		if encrypted {
			binding = auth.Binding(s.cluster.TLS.Certificates[0].Leaf)
		}
		if err := auth.Exchange(s.conn, name, verifierOf(role, name), binding); err != nil {
			return nil, err
		}
	}
	if !role.Login {
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "role %q is not permitted to log in", name)
	}
	return role, nil
}

func verifierOf(role *catalog.Role, name string) auth.Verifier {
	if role != nil && (role.ValidUntil == nil || time.Now().Before(*role.ValidUntil)) {
		if verifier, err := catalog.ParseVerifier(role.Verifier); err == nil {
			return auth.Verifier(verifier)
		}
	}
	return auth.Decoy(name)
}

func isLoopback(address net.Addr) bool {
	tcp, ok := address.(*net.TCPAddr)
	return ok && tcp.IP.IsLoopback()
}

// applyLoginSettings takes the database's settings, then the role's, then the client's.
func (s *Session) applyLoginSettings(role *catalog.Role, asked []wire.Parameter) error {
	s.ensureTransaction()
	for _, stored := range []map[string]string{s.catalog.Database().Settings, role.Settings} {
		for _, name := range slices.Sorted(maps.Keys(stored)) {
			// A bad stored value must not lock its owner out.
			if err := s.settings.SetText(name, stored[name], settings.Initial); err != nil {
				s.sendWarning(sqlerr.From(err))
			}
		}
	}
	for _, p := range asked {
		if err := s.settings.SetText(p.Name, strings.ToValidUTF8(p.Value, "?"), settings.Initial); err != nil {
			return err
		}
	}
	return s.commit()
}
