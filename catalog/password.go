package catalog

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xdg-go/scram"

	"github.com/ebresdb/ebresdb/sql/sqlerr"
	"github.com/ebresdb/ebresdb/txn"
)

const (
	scramIterations = 4096
	scramSaltSize   = 16
	scramKeySize    = 32
)

// Verifier is what SCRAM-SHA-256 keeps of a password.
type Verifier struct {
	Iterations                 int
	Salt, StoredKey, ServerKey []byte
}

var verifierForm = regexp.MustCompile(`^SCRAM-SHA-256\$([1-9]\d{0,8}):([^$]+)\$([^:]+):(.+)$`)

// NewVerifier salts and hashes a password, and returns it in the form of RFC 5803, as PostgreSQL stores it.
func NewVerifier(password string) (string, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Clients use a password as it is if SASLprep refuses it.
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return "", err
		}
	}
	salt := make([]byte, scramSaltSize)
	if _, err := rand.Read(salt); err != nil {
		return "", err
	}
	keys, err := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: scramIterations})
	if err != nil {
		return "", err
	}
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", scramIterations, encode(salt), encode(keys.StoredKey), encode(keys.ServerKey)), nil
}

// ParseVerifier reads what NewVerifier wrote.
func ParseVerifier(text string) (Verifier, error) {
	invalid := sqlerr.New(sqlerr.InvalidParameterValue, "invalid SCRAM-SHA-256 verifier")
	fields := verifierForm.FindStringSubmatch(text)
	if fields == nil {
		return Verifier{}, invalid
	}
	var v Verifier
	var err error
	if v.Iterations, err = strconv.Atoi(fields[1]); err != nil {
		return Verifier{}, invalid
	}
	for i, into := range []*[]byte{&v.Salt, &v.StoredKey, &v.ServerKey} {
		if *into, err = base64.StdEncoding.DecodeString(fields[i+2]); err != nil {
			return Verifier{}, invalid
		}
	}
	if len(v.StoredKey) != scramKeySize || len(v.ServerKey) != scramKeySize {
		return Verifier{}, invalid
	}
	return v, nil
}

// SetPassword gives a role a password in the current transaction. It checks no privilege.
func (s *Session) SetPassword(roleName, password string) error {
	role := s.FindRole(roleName)
	if role == nil {
		return UndefinedRole(roleName)
	}
	role, err := Edit(s, role, txn.ShareUpdateExclusive)
	if err != nil {
		return err
	}
	if role.Verifier, err = NewVerifier(password); err != nil {
		return err
	}
	return s.Put(role)
}

// UndefinedRole is error 42704.
func UndefinedRole(roleName string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, roleName)
}

// BootstrapRole returns the superuser that the cluster was made with, whatever it is called now.
func (c *Catalog) BootstrapRole() *Role { return c.state.Load().object(PostgresRole).(*Role) }
