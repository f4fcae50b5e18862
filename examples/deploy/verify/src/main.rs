//! Reads a JSON list of manifests, and fails unless each comes back unchanged from its Kubernetes type.

use std::error::Error;

use k8s_openapi::api::apps::v1::Deployment;
use k8s_openapi::api::core::v1::{ConfigMap, Service};
use k8s_openapi::api::networking::v1::Ingress;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

fn through<T: Serialize + DeserializeOwned>(manifest: &Value) -> serde_json::Result<Value> {
    serde_json::to_value(T::deserialize(manifest)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let manifests: Vec<Value> = serde_json::from_reader(std::io::stdin().lock())?;
    for manifest in &manifests {
        let kept = match manifest["kind"].as_str() {
            Some("ConfigMap") => through::<ConfigMap>(manifest),
            Some("Deployment") => through::<Deployment>(manifest),
            Some("Ingress") => through::<Ingress>(manifest),
            Some("Service") => through::<Service>(manifest),
            _ => return Err(format!("unknown kind {}", manifest["kind"]).into()),
        }?;
        // The types pass over a field that they do not know, so a typo shows only here.
        if kept != *manifest {
            return Err(format!("{manifest} came back as {kept}").into());
        }
    }
    println!("{} manifests fit their types", manifests.len());
    Ok(())
}
