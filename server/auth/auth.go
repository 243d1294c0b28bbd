// Package auth proves that a client knows a role's password, by SCRAM-SHA-256. Over TLS it also offers
// SCRAM-SHA-256-PLUS, which binds the proof to the server's certificate.
//
// It is part of the engine's inside, not of the offered Go API.
package auth

import (
	"crypto"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	_ "crypto/sha512" // for certificates signed with SHA-384 or SHA-512
	"crypto/x509"
	"strings"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

const (
	mechanism      = "SCRAM-SHA-256"
	boundMechanism = "SCRAM-SHA-256-PLUS"
)

// Verifier is what the server keeps of a password.
type Verifier struct {
	Iterations                 int
	Salt, StoredKey, ServerKey []byte
}

var decoySecret = []byte(rand.Text())

// Decoy returns a verifier that no password matches. With it, the exchange for a role that cannot log in
// looks like any other, its salt the same each time, and does not tell which roles exist.
func Decoy(role string) Verifier {
	mac := hmac.New(sha256.New, decoySecret)
	mac.Write([]byte(role))
	key := sha256.Sum256([]byte(rand.Text()))
	return Verifier{Iterations: 4096, Salt: mac.Sum(nil)[:16], StoredKey: key[:], ServerKey: key[:]}
}

// Binding returns a certificate's tls-server-end-point data (RFC 5929), or nil if its signature defines none.
func Binding(certificate *x509.Certificate) []byte {
	var hash crypto.Hash
	switch certificate.SignatureAlgorithm {
	case x509.MD5WithRSA, x509.SHA1WithRSA, x509.ECDSAWithSHA1, x509.SHA256WithRSA, x509.SHA256WithRSAPSS, x509.ECDSAWithSHA256:
		hash = crypto.SHA256
	case x509.SHA384WithRSA, x509.SHA384WithRSAPSS, x509.ECDSAWithSHA384:
		hash = crypto.SHA384
	case x509.SHA512WithRSA, x509.SHA512WithRSAPSS, x509.ECDSAWithSHA512:
		hash = crypto.SHA512
	default:
		return nil
	}
	digest := hash.New()
	digest.Write(certificate.Raw)
	return digest.Sum(nil)
}

// Exchange runs SCRAM up to, but not including, AuthenticationOk. binding is nil without TLS.
func Exchange(conn *wire.Conn, role string, verifier Verifier, binding []byte) error {
	offered := []string{mechanism}
	if binding != nil {
		offered = []string{boundMechanism, mechanism}
	}
	body, err := ask(conn, &pgproto3.AuthenticationSASL{AuthMechanisms: offered})
	if err != nil {
		return err
	}
	var first pgproto3.SASLInitialResponse
	if err := wire.Decode(&first, body); err != nil {
		return err
	}
	conversation, err := converse(&first, verifier, binding)
	if err != nil {
		return err
	}
	challenge, err := conversation.Step(string(first.Data))
	if err != nil {
		return sqlerr.New(sqlerr.ProtocolViolation, "malformed SCRAM message")
	}
	proof, err := ask(conn, &pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)})
	if err != nil {
		return err
	}
	signature, err := conversation.Step(string(proof))
	if err != nil || !conversation.Valid() {
		return sqlerr.New(sqlerr.InvalidPassword, "password authentication failed for user %q", role)
	}
	conn.Send(&pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
	return nil
}

func ask(conn *wire.Conn, request pgproto3.BackendMessage) ([]byte, error) {
	conn.Send(request)
	if err := conn.Flush(); err != nil {
		return nil, err
	}
	return conn.ReadPassword()
}

func converse(first *pgproto3.SASLInitialResponse, v Verifier, binding []byte) (*scram.ServerConversation, error) {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) {
		factors := scram.KeyFactors{Salt: string(v.Salt), Iters: v.Iterations}
		return scram.StoredCredentials{KeyFactors: factors, StoredKey: v.StoredKey, ServerKey: v.ServerKey}, nil
	})
	switch {
	case err != nil:
		return nil, err
	case first.AuthMechanism == boundMechanism && binding != nil:
		return server.NewConversationWithChannelBindingRequired(scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint, Data: binding}), nil
	case first.AuthMechanism != mechanism:
		return nil, sqlerr.New(sqlerr.ProtocolViolation, "client selected an invalid SASL authentication mechanism")
	case binding != nil && strings.HasPrefix(string(first.Data), "y"):
		// The client can bind but believes that the server cannot: somebody has edited the offer.
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "SCRAM channel binding negotiation error")
	}
	return server.NewConversation(), nil
}
