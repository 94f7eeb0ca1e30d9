// Reads a cluster as JSON, and prints the Envoy config that Istio's control plane gives each of its proxies.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"istio.io/istio/pilot/pkg/config/kube/crd"
	"istio.io/istio/pilot/pkg/model"
	"istio.io/istio/pilot/test/xds"
	"istio.io/istio/pkg/config"
	"istio.io/istio/pkg/config/mesh"
	"istio.io/istio/pkg/log"
	"istio.io/istio/pkg/test"
)

type cluster struct {
	MeshConfig json.RawMessage
	Objects    []json.RawMessage
	Proxies    map[string]pod
}

type pod struct {
	Type      model.NodeType
	Name      string
	Namespace string
	IP        string
	Labels    map[string]string
	// Set in a mesh that has ambient mode installed.
	HBONE bool
}

type envoyConfig struct {
	Listeners []json.RawMessage `json:"listeners"`
	Routes    []json.RawMessage `json:"routes"`
	Clusters  []json.RawMessage `json:"clusters"`
}

func main() {
	if err := test.Wrap(translate); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func translate(t test.Failer) {
	logging := log.DefaultOptions()
	logging.OutputPaths = []string{"stderr"}
	must(t, log.Configure(logging))

	var input cluster
	must(t, json.NewDecoder(os.Stdin).Decode(&input))
	meshConfig, err := mesh.ApplyMeshConfigDefaults(string(input.MeshConfig))
	must(t, err)

	documents := make([]string, len(input.Objects))
	for i, object := range input.Objects {
		documents[i] = string(object)
	}
	objects := strings.Join(documents, "\n---\n")
	server := xds.NewFakeDiscoveryServer(t, xds.FakeOptions{
		MeshConfig:             meshConfig,
		Configs:                validated(t, objects),
		KubernetesObjectString: objects,
	})

	output := map[string]envoyConfig{}
	for name, each := range input.Proxies {
		proxy := server.SetupProxy(proxyOf(each))
		listeners := server.Listeners(proxy)
		output[name] = envoyConfig{
			Listeners: asJSON(t, listeners),
			Routes:    asJSON(t, server.RoutesFromListeners(proxy, listeners)),
			Clusters:  asJSON(t, server.Clusters(proxy)),
		}
	}
	must(t, json.NewEncoder(os.Stdout).Encode(output))
}

// Istio's own objects, which must pass the checks of its admission webhook.
func validated(t test.Failer, objects string) []config.Config {
	parsed, _, err := crd.ParseInputs(objects)
	must(t, err)
	var configs []config.Config
	for _, each := range parsed {
		if strings.HasSuffix(each.GroupVersionKind.Group, ".istio.io") {
			// Without it, a short host name matches no service.
			each.Domain = "cluster.local"
			configs = append(configs, each)
		}
	}
	return configs
}

func proxyOf(p pod) *model.Proxy {
	return &model.Proxy{
		Type:            p.Type,
		ID:              p.Name + "." + p.Namespace,
		ConfigNamespace: p.Namespace,
		IPAddresses:     []string{p.IP},
		Labels:          p.Labels,
		Metadata: &model.NodeMetadata{
			IstioVersion: "1.31.0",
			ClusterID:    "Kubernetes",
			Labels:       p.Labels,
			EnableHBONE:  model.StringBool(p.HBONE),
		},
	}
}

func asJSON[Message proto.Message](t test.Failer, messages []Message) []json.RawMessage {
	list := []json.RawMessage{}
	for _, message := range messages {
		text, err := protojson.MarshalOptions{UseProtoNames: true}.Marshal(message)
		must(t, err)
		list = append(list, text)
	}
	return list
}

func must(t test.Failer, err error) {
	if err != nil {
		t.Fatal(err)
	}
}
