import { createTheme, type CSSVariablesResolver } from '@mantine/core';

const closable = { closeButtonProps: { 'aria-label': 'Close dialog' } };

export const theme = createTheme({
  primaryColor: 'indigo',
  primaryShade: 8,
  defaultRadius: 'md',
  respectReducedMotion: true,
  components: {
    Modal: { defaultProps: closable },
    Notification: { defaultProps: { closeButtonProps: { 'aria-label': 'Dismiss' } } },
    Badge: { defaultProps: { variant: 'light' } },
    Select: { defaultProps: { clearButtonProps: { 'aria-label': 'Clear' } } },
  },
});

const TINTED = ['teal', 'yellow', 'red', 'blue', 'gray', 'indigo'];

function tints(text: (colour: string) => string): Record<string, string> {
  return Object.fromEntries(TINTED.map((colour) => [`--mantine-color-${colour}-light-color`, text(colour)]));
}

/** The library's own greys and tints fall short of WCAG's contrast. */
export const contrast: CSSVariablesResolver = () => ({
  variables: { '--mantine-color-red-filled': '#c92a2a' },
  light: {
    '--mantine-color-dimmed': '#59616a',
    '--mantine-color-placeholder': '#666e77',
    '--mantine-color-error': '#c92a2a',
    '--mantine-color-red-filled': '#c92a2a',
    '--ground': '#f6f7f9',
    ...tints((colour) => `color-mix(in srgb, var(--mantine-color-${colour}-9) 70%, black)`),
  },
  dark: {
    '--mantine-color-dimmed': '#aeb2b8',
    '--mantine-color-placeholder': '#a0a4aa',
    '--mantine-color-error': '#ff8787',
    '--mantine-color-anchor': '#91a7ff',
    '--mantine-color-red-filled': '#c92a2a',
    '--ground': '#1b1b1c',
    ...tints((colour) => `var(--mantine-color-${colour}-${colour === 'yellow' ? 0 : 1})`),
    '--mantine-color-yellow-light': '#5a4408',
  },
});
