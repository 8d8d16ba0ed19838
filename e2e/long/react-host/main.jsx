import { ActivityPanel, AuditFeed, TrailbookProvider } from "@trailbook/react";
import { StrictMode, useState, version } from "react";
import { createRoot } from "react-dom/client";

const { url, ...options } = await (await fetch("/options")).json();
const getToken = () => fetch("/token").then((response) => response.json());

function Feed() {
  const [query, setQuery] = useState(location.search);
  function change(next) {
    history.pushState(null, "", `?${next}`);
    setQuery(next);
  }
  return <AuditFeed query={query} onQueryChange={change} />;
}

createRoot(document.querySelector("#app")).render(
  <StrictMode>
    <h1 className="flex">Shop on React {version}</h1>
    <TrailbookProvider
      url={url}
      getToken={getToken}
      recordHref={({ resource_type, resource_id }) => `/${resource_type}/${resource_id}`}
      {...options}
    >
      {location.pathname === "/" ? <Feed /> : <ActivityPanel resourceType="order" resourceId={1} />}
    </TrailbookProvider>
  </StrictMode>,
);
