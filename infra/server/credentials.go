package server

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/json"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/contrib/envconfig"
)

const (
	credentialsName = "credentials.json"
	authorityName   = "authority.pem"
	// serverName is the name in the server's certificate. Clients check it in place of the host's,
	// so they may reach the server by any name, address or tunnel.
	serverName = "quench-server"
)

// credentials are a private authority's certificate and the two that it signed, as PEM. The authority's key is
// thrown away, so no other can be signed; and the clients' certificate cannot pass for the server's.
type credentials struct {
	Authority string  `json:"authority"`
	Server    keyPair `json:"server"`
	Client    keyPair `json:"client"`

	server, client *tls.Config
}

type keyPair struct {
	Certificate string `json:"certificate"`
	Key         string `json:"key"`
}

// loadCredentials reads the credentials at path, and first makes them if there are none.
func loadCredentials(path string) (*credentials, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if data, err = newCredentials(); err == nil {
			err = writePrivate(path, data)
		}
	}
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, ownerOnly); err != nil { // a copy may have widened it
		return nil, err
	}
	c := new(credentials)
	if json.Unmarshal(data, c) != nil || !c.configure() {
		return nil, fmt.Errorf("%s is damaged; delete it to get new credentials, and hand out the new profile", path)
	}
	return c, nil
}

// configure derives the TLS configurations, and reports whether it could.
func (c *credentials) configure() bool {
	authority := x509.NewCertPool()
	server, serverErr := tls.X509KeyPair([]byte(c.Server.Certificate), []byte(c.Server.Key))
	user, userErr := tls.X509KeyPair([]byte(c.Client.Certificate), []byte(c.Client.Key))
	c.server = &tls.Config{
		Certificates: []tls.Certificate{server},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    authority,
		MinVersion:   tls.VersionTLS13,
	}
	c.client = &tls.Config{Certificates: []tls.Certificate{user}, RootCAs: authority, ServerName: serverName}
	return authority.AppendCertsFromPEM([]byte(c.Authority)) && serverErr == nil && userErr == nil
}

// profile returns a Temporal profile file that holds all that a client needs, so that it can be copied alone.
// The temporal CLI 1.5 refuses an authority that is given inline, so the profile "cli" names its file.
func (c *credentials) profile(address, authorityPath string) ([]byte, error) {
	inline := envconfig.ClientConfigTLS{ClientCertData: []byte(c.Client.Certificate), ClientKeyData: []byte(c.Client.Key), ServerName: serverName}
	byPath := inline
	inline.ServerCACertData, byPath.ServerCACertPath = []byte(c.Authority), authorityPath
	file := envconfig.ClientConfig{Profiles: map[string]*envconfig.ClientConfigProfile{
		envconfig.DefaultConfigFileProfile: {Address: address, Namespace: client.DefaultNamespace, TLS: &inline},
		"cli":                              {Address: address, Namespace: client.DefaultNamespace, TLS: &byPath},
	}}
	text, err := file.ToTOML(envconfig.ClientConfigToTOMLOptions{})
	return append([]byte("# Whoever holds this file can use the server. It is written anew at each start.\n"), text...), err
}

func newCredentials() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	authority := template("quench authority")
	authority.IsCA, authority.KeyUsage = true, x509.KeyUsageCertSign
	der, err := x509.CreateCertificate(rand.Reader, authority, authority, key.Public(), key)
	if err != nil {
		return nil, err
	}
	c := credentials{Authority: encodePEM("CERTIFICATE", der)}
	if c.Server, err = issue(serverName, x509.ExtKeyUsageServerAuth, authority, key); err != nil {
		return nil, err
	}
	if c.Client, err = issue("quench-client", x509.ExtKeyUsageClientAuth, authority, key); err != nil {
		return nil, err
	}
	return json.MarshalIndent(c, "", "  ")
}

func issue(name string, use x509.ExtKeyUsage, authority *x509.Certificate, signer *ecdsa.PrivateKey) (keyPair, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return keyPair{}, err
	}
	leaf := template(name)
	leaf.DNSNames, leaf.KeyUsage, leaf.ExtKeyUsage = []string{name}, x509.KeyUsageDigitalSignature, []x509.ExtKeyUsage{use}
	certificate, err := x509.CreateCertificate(rand.Reader, leaf, authority, key.Public(), signer)
	if err != nil {
		return keyPair{}, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return keyPair{encodePEM("CERTIFICATE", certificate), encodePEM("PRIVATE KEY", private)}, err
}

// template is valid on a node whose clock is behind, and does not expire in the middle of a campaign.
func template(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject:               pkix.Name{CommonName: name},
		NotBefore:             time.Now().AddDate(0, 0, -7),
		NotAfter:              time.Now().AddDate(100, 0, 0),
		BasicConstraintsValid: true,
	}
}

func encodePEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}
