// Without a root, Next would take the repository around this folder for the project.
const config = { agentRules: false, turbopack: { root: import.meta.dirname } };

export default config;
