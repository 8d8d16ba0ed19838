/** The build puts the compiled CSS here. Trailbook's own pages have it from `app/globals.css`. */
export const STYLES: string = "";
