const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("phi");
  const server = { command: settings.get("command"), args: ["lsp", ...settings.get("arguments")] };
  client = new LanguageClient("phi", "Phi", server, { documentSelector: [{ language: "phi" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
