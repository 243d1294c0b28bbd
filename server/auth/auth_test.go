package auth

import (
	"bytes"
	"net"
	"testing"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"github.com/ebresdb/ebresdb/server/wire"
	"github.com/ebresdb/ebresdb/sql/sqlerr"
)

// attempt runs a client against a server whose password is "secret", and returns the server's verdict.
func attempt(t *testing.T, password string, clientBinding, serverBinding []byte) error {
	owner, _ := scram.SHA256.NewClient("", "secret", "")
	stored, err := owner.GetStoredCredentialsWithError(scram.KeyFactors{Salt: "salt", Iters: 4096})
	if err != nil {
		t.Fatal(err)
	}
	near, far := net.Pipe()
	defer near.Close()
	go func() {
		client, _ := scram.SHA256.NewClient("", password, "")
		conversation, chosen := client.NewConversation(), mechanism
		if clientBinding != nil {
			binding := scram.ChannelBinding{Type: scram.ChannelBindingTLSServerEndpoint, Data: clientBinding}
			conversation, chosen = client.NewConversationWithChannelBinding(binding), boundMechanism
		}
		frontend := pgproto3.NewFrontend(pgproto3.NewChunkReader(far), far)
		for message, err := frontend.Receive(); err == nil; message, err = frontend.Receive() {
			if challenge, ok := message.(*pgproto3.AuthenticationSASLContinue); ok {
				proof, _ := conversation.Step(string(challenge.Data))
				_ = frontend.Send(&pgproto3.SASLResponse{Data: []byte(proof)})
			} else {
				first, _ := conversation.Step("")
				_ = frontend.Send(&pgproto3.SASLInitialResponse{AuthMechanism: chosen, Data: []byte(first)})
			}
		}
	}()
	return Exchange(wire.NewConn(near), "u", Verifier{4096, []byte("salt"), stored.StoredKey, stored.ServerKey}, serverBinding)
}

func TestExchange(t *testing.T) {
	ours, theirs := []byte("our certificate"), []byte("another certificate")
	for _, c := range []struct {
		password       string
		client, server []byte
		want           sqlerr.Code
	}{
		{"secret", nil, nil, ""},
		{"secret", nil, ours, ""},
		{"secret", ours, ours, ""},
		{"Secret", nil, nil, sqlerr.InvalidPassword},
		{"secret", theirs, ours, sqlerr.InvalidPassword},
		{"secret", ours, nil, sqlerr.ProtocolViolation},
	} {
		if err := attempt(t, c.password, c.client, c.server); (err != nil || c.want != "") && !sqlerr.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestDecoySaltsLookReal(t *testing.T) {
	if !bytes.Equal(Decoy("a").Salt, Decoy("a").Salt) || bytes.Equal(Decoy("a").Salt, Decoy("b").Salt) {
		t.Error("a decoy's salt must depend on the role's name alone")
	}
}
